import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { DOC_MANUAL } from '../../src/cli/doc/manual.ts';
import { CMDTEST_MANUAL } from '../../src/cli/manual/cmdtest-manual.ts';
import { spellingsOf } from '../../src/cli/options/option.ts';
import { needs, root, sandbox, withPrograms } from '../support/sandbox.ts';
import { terminal } from '../support/terminal.ts';

test('man shows the page without a warning', async (context) => {
  needs(context, 'man');
  const { stdout, stderr } = await sandbox().run(['--warnings', '-l', join(root, 'dist/cmdtest.1')], {
    program: 'man',
  });
  expect(stderr).toBe('');
  expect(stdout).toMatch(/--accept\[=ID,\.\.\.\]\s+make the new output[^]*\.cmdtestrc, foo\.options/);
});

test.for([
  ['bash', 'bash --norc', 'eval "$(cmdtest --completion bash)"'],
  ['zsh', 'zsh -f', 'autoload compinit; compinit -D -u; source <(cmdtest --completion zsh)'],
])('%s completes flags, their values and paths', async ([shell, start, load], context) => {
  needs(context, shell);
  const box = sandbox({ 'my-suite/': '', 'results.xml': '' });
  const tty = terminal(context, box, { HISTFILE: '/dev/null' });
  tty.type(`exec ${start}`);
  tty.type(`${load}; echo "loaded $?"`);
  await tty.shows(/loaded 0/);
  tty.press('cmdtest --fail-f', 'Tab', '--report ju', 'Tab', '--color=nev', 'Tab', 'my-s', 'Tab');
  expect(await tty.shows(/my-suite/)).toContain('cmdtest --fail-fast --report junit --color=never my-suite/');
  const typed = [
    '--mask uuid,t',
    '--isolate=net,',
    '--tty=90x30,',
    '--report junit=res',
    '--report=tap=res',
    '-j a',
    '--isolate my-s',
  ];
  tty.press('C-u', 'cmdtest', ...typed.flatMap((words) => [` ${words}`, 'Tab']), ' END');
  expect((await tty.shows(/END/)).replace(/ +/g, ' ')).toMatch(
    /cmdtest --mask uuid,time --isolate=net,files --tty=90x30,color --report junit=results.xml --report=tap=results.xml -j auto --isolate my-suite\/? END/,
  );
});

test('fish completes flags and their values', async (context) => {
  needs(context, 'fish');
  const box = sandbox({ 'results.xml': '' });
  const cases = {
    '--fail-f': '--fail-fast',
    '--report ju': 'junit',
    '--mask uuid,t': 'uuid,time',
    '--isolate=net,': '--isolate=net,files',
    '--isolate res': 'results.xml',
    '--tty=90x30,': '--tty=90x30,color',
    '--report junit=res': 'junit=results.xml',
    '--report=tap=res': '--report=tap=results.xml',
  };
  const asks = Object.keys(cases).map((typed) => `complete -C "cmdtest ${typed}"`);
  const { stdout } = await box.run(['--no-config', '-c', ['cmdtest --completion fish | source', ...asks].join(';')], {
    program: 'fish',
    env: { ...withPrograms(box), HOME: box.top },
  });
  expect(stdout.match(/^[^\t\n]+/gm)).toEqual(Object.values(cases));
});

const optionsOf = ({ groups }) => Object.values(groups).flatMap(Object.values);
const flagsOf = (option) => spellingsOf(option).map(([name]) => `--${name}`);
const listedIn = (help) => [...help.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map(([, flag]) => flag);
const pageOf = (program) => readFileSync(join(root, `dist/${program}.1`), 'utf8').replaceAll('\\-', '-');

test.for([
  [CMDTEST_MANUAL, /foo\.script[^]*foo\.stdout[^]*setup-once[^]*teardown-once/, /^--log-/],
  [DOC_MANUAL, /\*\.t [^]*console/, /^--stop-on-first-fail$/],
])('-h is one screen, and --help has all but the legacy flags (%#)', async ([manual, files, legacy]) => {
  const box = sandbox();
  const ask = async (...args) => (await box.run(args, { program: join(root, `bin/${manual.program}.cjs`) })).stdout;
  const [short, long, completion] = await Promise.all([ask('-h'), ask('--help'), ask('--completion=bash')]);
  expect(short.split('\n').length).toBeLessThanOrEqual(40);
  expect(short).toMatch(files);
  expect(short).toContain(`${manual.program} --help`);
  expect(listedIn(short)).toHaveLength(10);
  expect(`${short}${long}`.split('\n').filter((line) => line.length > 80)).toEqual([]);

  const all = optionsOf(manual).map((option) => flagsOf(option)[0]);
  expect(listedIn(long)).toEqual(all.filter((flag) => !legacy.test(flag)));
  const hidden = all.filter((flag) => legacy.test(flag));
  expect(hidden).not.toEqual([]);
  for (const flag of hidden) {
    expect(completion).not.toContain(flag);
    expect(pageOf(manual.program)).toContain(flag);
  }
});

test.for(['cmdtest', 'cmdtest-doc'])('the man page of %s points to nothing that the package lacks', (program) => {
  const page = pageOf(program);
  const isShipped = (path) => manifest.files.includes(path.split('/')[0]);
  const pages = manifest.man.filter(isShipped).map((path) => basename(path).replace('.1', '(1)'));
  expect(pages).toContain(`${program}(1)`);
  expect(pages).toEqual(expect.arrayContaining(page.match(/[\w-]+\(\d\)/g)));
  // A name with * in front is a kind of the user's files.
  const pointers = page.match(
    /(?<![\w*.-])[\w/-]+\.(?:md|html)\b|\b(?:docs|examples|src|bench)\/|https?:|README|CHANGELOG/g,
  );
  expect((pointers ?? []).filter((path) => !isShipped(path))).toEqual([]);
  const flags = [CMDTEST_MANUAL, DOC_MANUAL].flatMap(optionsOf).flatMap(flagsOf);
  expect(page.match(/--\w[\w-]*/g).filter((flag) => !flags.includes(flag))).toEqual([]);
});
