// What other systems do differently, each tried with a stand-in.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { needs, root, sandbox, sh } from '../support/sandbox.ts';

const AS_MACOS = `--require ${JSON.stringify(join(root, 'tests/support/as-macos.cjs'))}`;
const pathOf = (program) => execFileSync('sh', ['-c', 'command -v "$0"', program], { encoding: 'utf8' }).trim();

describe("macOS's files in foo.after/", () => {
  const FILES = { '.DS_Store': '\0\0\0\x01Bud1', 'sub/._out': '\0\x05\x16\x07' };
  const suite = (script, more) => sandbox({ 't/a.script': `mkdir -p sub; ${script}`, 't/a.after/sub/': '', ...more });

  test('are left out', async () => {
    const box = suite('');
    for (const [name, bytes] of Object.entries(FILES)) box.write({ [`t/a.after/${name}`]: bytes });
    expect(await box.run(['t', '--strict'])).toMatchObject({ code: 0 });
  });

  test.for([
    ['the script makes it differently', 'echo other >.DS_Store', { 't/a.after/.DS_Store': FILES['.DS_Store'] }],
    ['only the script makes it', String.raw`printf '\0\0\0\1Bud1' >.DS_Store`, {}],
    ['it only has such a name', '', { 't/a.after/._out': 'text\n' }],
    [
      'the script had to keep it',
      'rm .DS_Store',
      { 't/a.before/.DS_Store': FILES['.DS_Store'], 't/a.after/.DS_Store': FILES['.DS_Store'] },
    ],
  ])('are still checked if %s', async ([, script, more]) => {
    const { code, stdout } = await suite(script, more).run(['t']);
    expect([code, stdout]).toEqual([1, expect.stringMatching(/\.DS_Store|\._out/)]);
  });
});

test('off Linux, a server can have its port for TCP and UDP', async () => {
  const box = sandbox({
    'server.cjs': `const port = Number(process.env.PORT);
      require('dgram').createSocket('udp4').bind(port, '127.0.0.1', () => require('net').createServer().listen(port, '127.0.0.1'));`,
    't/a.script': ':',
  });
  const result = await box.run(['t', '--server=exec node server.cjs'], { env: { NODE_OPTIONS: AS_MACOS } });
  expect(result).toMatchObject({ code: 0 });
});

test('off Linux, a transcript needs no hard link, and no event at the end of a FIFO', async () => {
  const box = sandbox({
    'kqueue.cjs': `require('fs').linkSync = () => { throw new Error('no hard links'); };
      const { prototype } = require('net').Socket;
      const { push } = prototype;
      prototype.push = function (chunk) { return chunk !== null && push.call(this, chunk); };`,
    't/a.script': 'echo one\n',
    't/a.stdout': '$ echo one\none\n',
  });
  const env = { NODE_OPTIONS: `${AS_MACOS} --require ./kqueue.cjs` };
  expect(await box.run(['t', '--transcript', '--strict'], { env })).toMatchObject({ code: 0, stderr: '' });
});

test('--hermetic chooses a locale that an older macOS has', async () => {
  const box = sandbox({
    'locales.cjs': `const fs = require('fs');
      const { existsSync } = fs;
      fs.existsSync = (path) => String(path).startsWith('/usr/share/locale/') ? path.endsWith('/UTF-8') : existsSync(path);`,
    't/a.script': 'echo "${LC_ALL-unset} $LC_CTYPE"',
    't/a.stdout': 'unset UTF-8\n',
  });
  const env = { NODE_OPTIONS: `${AS_MACOS} --require ./locales.cjs` };
  expect(await box.run(['t', '--hermetic'], { env })).toMatchObject({ code: 0 });
});

test.for([
  ['--perms', 0],
  ['--ro-bind-try', 2],
])('with a bubblewrap that lacks %s, --isolate exits with %i', async ([flag, code], context) => {
  needs(context, 'bwrap', 'nsenter', 'setsid');
  const box = sandbox({
    'bin/bwrap': sh(
      `for word; do [ "$word" != ${flag} ] || { echo "bwrap: Unknown option $word" >&2; exit 1; }; done`,
      `exec ${pathOf('bwrap')} "$@"`,
    ),
    't/a.script': 'echo x >/tmp/file',
  });
  expect(await box.run(['t', '--isolate'], { env: { PATH: `${box.path('bin')}:${box.env.PATH}` } })).toMatchObject({
    code,
  });
});
