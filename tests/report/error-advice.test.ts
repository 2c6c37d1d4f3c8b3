import { expect, test } from 'vitest';
import { ERROR_HINTS } from '../../src/features/table.ts';
import { withHint } from '../../src/report/hints.ts';
import { root, sandbox } from '../support/sandbox.ts';

function cure(text, settings = {}, jobs = 2, kind = 'output') {
  const failure = { kind: 'exit', headline: '', blocks: [{ kind, text }] };
  return withHint(ERROR_HINTS, [failure], { isolate: [], ...settings }, jobs)[0].blocks[1]?.text;
}

test.for([
  'sh: 1: cannot create /dev/tty: No such device or address',
  "OSError: [Errno 6] No such device or address: '/dev/tty'",
  "gpg: cannot open '/dev/tty'",
  'open /dev/tty: device not configured',
])('%s names --tty, unless it is given', (text) => {
  expect(cure(`first\n${text}\n`)).toContain('--tty');
  expect(cure(text, { tty: { columns: 80, rows: 24 } })).toBeUndefined();
});

test.for(['bind: Address already in use', 'Error: listen EADDRINUSE', 'bind: Address in use'])(
  '%s names the cures only under -j, and unless one is given',
  (text) => {
    expect(cure(text)).toMatch(/--isolate=net.*--server and \$PORT/);
    expect(cure(text, { isolate: ['files'] })).toContain('--isolate=net');
    expect(cure(text, {}, 1)).toBeUndefined();
    expect(cure(text, { isolate: ['net'] })).toBeUndefined();
    expect(cure(text, { server: 'serve' })).toBeUndefined();
  },
);

test('other devices, a mere mention and expected lines get no cure', () => {
  expect(cure('cannot open /dev/ttyUSB0')).toBeUndefined();
  expect(cure('reading /dev/tty\ncannot open foo')).toBeUndefined();
  expect(cure('-cannot open /dev/tty\n Address already in use\n+fine', {}, 2, 'diff')).toBeUndefined();
});

test('a document is told only of flags that it can have', async () => {
  const [busy, prompt] = ['echo bind: Address already in use >&2; false', 'read answer </dev/tty'];
  const yarn = (command) =>
    `    SCENARIO s\n    THEN it works\n\n# Steps\n\n    IMPLEMENTS THEN it works\n    ${command}\n`;
  const box = sandbox({ 'busy.yarn': yarn(busy), 'prompt.yarn': yarn(prompt), 'prompt.t': `  $ ${prompt}\n` });
  const flagsFor = async (file) =>
    (await box.run(['-j2', file], { program: `${root}/bin/cmdtest-doc.cjs` })).stdout.match(
      /--(?:tty|server|isolate)/g,
    );
  expect(await flagsFor('busy.yarn')).toEqual(['--isolate']);
  expect(await flagsFor('prompt.yarn')).toBeNull();
  expect(await flagsFor('prompt.t')).toEqual(['--tty']);
});

test('a run prints each cure once', async () => {
  const box = sandbox({
    'tests/prompt.script': '#!/bin/sh\nread answer </dev/tty\n',
    'tests/port.script': '#!/bin/sh\necho "bind: Address already in use" >&2; exit 1\n',
  });
  const { code, stdout } = await box.run(['-j2']);
  expect(code).toBe(1);
  expect(stdout.match(/--tty gives|--isolate=net/g).sort()).toEqual(['--isolate=net', '--tty gives']);
});
