import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cmdtest, launchers, needs, sandbox, sh } from '../support/sandbox.ts';
import { unprivileged } from '../support/unprivileged.ts';

const passing = { 't/ok.script': sh('true') };
const stackTrace = /^\s+at .*:\d+|node:internal|internal error/im;

/** The run ended with this status and a single line on standard error, which matches `message`. */
function expectRefusal({ code, stderr }, status, message) {
  expect(stderr).toMatch(/^cmdtest: .*\n$/);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(stackTrace);
  expect(code).toBe(status);
}

/** These tests failed, each with one message that matches its pattern, and the test `ok` still passed. */
function expectFailures({ code, stdout, stderr }, messages) {
  const lines = stdout.split('\n').filter((line) => line.startsWith('FAIL: '));
  for (const [name, message] of Object.entries(messages)) {
    const own = lines.filter((line) => line.startsWith(`FAIL: ${name}: `));
    expect.soft(own, name).toEqual([expect.stringMatching(message)]);
  }
  const count = Object.keys(messages).length;
  expect(stdout).toContain(`\n1/${count + 1} tests OK, ${count} failures\n`);
  expect(stdout + stderr).not.toMatch(stackTrace);
  expect(code).toBe(1);
}

describe('a run that cannot start', () => {
  test.each([
    ['a missing directory', ['t', 'absent'], /absent/],
    ['no tests', ['empty'], /no tests.*empty/],
    ['a missing --tempdir', ['--tempdir', 'absent', 't'], /absent/],
    ['an --output that is a directory', ['--output', 'empty', 't'], /empty.*directory/],
  ])('%s', async (_, args, message) => {
    const box = sandbox({ 't/a.script': sh(': >ran'), 'empty/': '' });
    expectRefusal(await box.run(args), 2, message);
    expect(box.exists('ran')).toBe(false);
  });

  test('an unreadable directory', async () => {
    const box = sandbox(passing);
    const user = unprivileged(box);
    fs.chmodSync(box.path('t'), 0);
    expectRefusal(await box.run(['t'], user), 2, /\bt\b.*permission denied/i);
  });
});

describe.each(launchers)('with the %s launcher', (launcher) => {
  test('unreadable files fail their tests, and --accept does not replace them', async () => {
    const box = sandbox(passing);
    const suffixes = ['exit', 'script', 'setup', 'stderr', 'stdin', 'stdout'];
    for (const suffix of suffixes) box.write({ [`t/${suffix}.script`]: sh(), [`t/${suffix}.${suffix}`]: '0\n' });
    const user = unprivileged(box);
    for (const suffix of suffixes) fs.chmodSync(box.path(`t/${suffix}.${suffix}`), 0);
    const before = box.list('t');

    expectFailures(
      await box.run(['--accept', 't'], { launcher, ...user }),
      Object.fromEntries(
        suffixes.map((suffix) => [suffix, new RegExp(`${suffix}\\.${suffix}.*permission denied`, 'i')]),
      ),
    );
    expect(box.list('t')).toEqual(before);
    for (const suffix of suffixes) {
      fs.chmodSync(box.path(`t/${suffix}.${suffix}`), 0o600);
      expect(box.read(`t/${suffix}.${suffix}`)).toBe('0\n');
    }
  });

  test('a directory or a dangling symlink where a file should be', async () => {
    const box = sandbox(passing);
    const messages = {};
    for (const suffix of ['exit', 'script', 'setup', 'stdin', 'stdout']) {
      if (suffix !== 'script') box.write({ [`t/dir-${suffix}.script`]: sh(), [`t/link-${suffix}.script`]: sh() });
      box.write({ [`t/dir-${suffix}.${suffix}/`]: '' });
      fs.symlinkSync('absent', box.path(`t/link-${suffix}.${suffix}`));
      messages[`dir-${suffix}`] = new RegExp(`dir-${suffix}\\.${suffix}.*is a directory`, 'i');
      messages[`link-${suffix}`] = new RegExp(`link-${suffix}\\.${suffix}`);
    }
    const before = box.list('t');
    expectFailures(await box.run(['--accept', 't'], { launcher }), messages);
    expect(box.list('t')).toEqual(before);
  });

  test('a broken #! line is named for what it is', async () => {
    const box = sandbox({
      ...passing,
      't/a.script': '#!/bin/sh\r\necho new\r\n',
      't/b.script': '#!/usr/bin/env sh\r\necho new\r\n',
      't/c.script': `\ufeff${sh('echo new')}`,
      't/d.script': Buffer.from(`\ufeff${sh('echo new')}`, 'utf16le'),
      't/e.script': '#!/no/such/shell\necho new\n',
      't/f.script': sh('true'),
      't/f.setup': '#!/bin/sh\r\ntrue\r\n',
    });
    for (const name of ['c', 'd']) fs.chmodSync(box.path(`t/${name}.script`), 0o755);
    const before = box.list('t');
    expectFailures(await box.run(['--accept', 't'], { launcher }), {
      a: /a\.script.*CRLF/,
      b: /b\.script.*CRLF/,
      c: /c\.script.*(BOM|byte.order mark)/,
      d: /d\.script.*UTF-16/,
      e: /e\.script.*\/no\/such\/shell/,
      f: /f\.setup.*CRLF/,
    });
    expect(box.list('t')).toEqual(before);
  });
});

test('a garbled exit file fails its test, and --accept does not replace it', async () => {
  const garbled = {
    decimal: '3.0',
    hex: '0x3',
    power: '3e0',
    signal: 'SIGNOPE',
    suffix: '3x',
    two: '3\n3',
    word: 'three',
  };
  const box = sandbox(passing);
  const messages = {};
  for (const [name, text] of Object.entries(garbled)) {
    box.write({ [`t/${name}.script`]: sh('exit 3'), [`t/${name}.exit`]: text });
    messages[name] = new RegExp(`${name}\\.exit`);
  }
  expectFailures(await box.run(['--accept', 't']), messages);
  for (const [name, text] of Object.entries(garbled)) expect(box.read(`t/${name}.exit`)).toBe(text);
});

describe('a read-only suite', () => {
  function readOnlySuite() {
    const box = sandbox({ 't/a.script': sh('echo new'), 't/a.stdout': 'old\n', 't/b.script': sh('echo more') });
    const user = unprivileged(box);
    fs.chmodSync(box.path('t'), 0o555);
    return { box, user };
  }

  test('still shows the diffs, with one warning', async () => {
    const { box, user } = readOnlySuite();
    const result = await box.run(['t'], user);
    expect(result.stdout).toMatch(/^-old\n\+new\n[^]*^\+more\n/m);
    expectRefusal(result, 1, /warning: .*\bt\b/);
  });

  test('makes --accept fail', async () => {
    const { box, user } = readOnlySuite();
    const { code, stdout, stderr } = await box.run(['--accept', 't'], user);
    expect(stdout + stderr).toMatch(/t\/a\.stdout.*permission denied/i);
    expect(stdout).not.toContain('ACCEPT:');
    expect([code, box.read('t/a.stdout')]).toEqual([1, 'old\n']);
  });
});

describe('a full disk', () => {
  const large = { 't/a.script': sh('cat large'), 't/a.stdout': 'old\n', large: 'line\n'.repeat(40_000) };
  const inShell = (box, script) => box.run(['-c', script, cmdtest], { program: 'sh' });

  test.for([
    ['standard output', '"$0" t >/dev/full', /standard output.*no space/i],
    ['--output', '"$0" --output /dev/full t', /\/dev\/full.*no space/i],
    ['--log', '"$0" --log /dev/full t', /\/dev\/full.*no space/i],
  ])('under %s is no success', async ([, script, message], context) => {
    if (!fs.existsSync('/dev/full')) context.skip('needs /dev/full');
    const box = sandbox(passing);
    expectRefusal(await inShell(box, script), 2, message);
    expect(fs.readdirSync(box.tmp)).toEqual([]);
  });

  test('a limit on file size leaves the golden file whole, and no half-written file', async () => {
    const box = sandbox(large);
    const { code, stdout, stderr } = await inShell(box, 'ulimit -f 16; exec "$0" --accept t');
    expect(stdout + stderr).toMatch(/t\/a\.stdout.*too large/i);
    expect(stdout + stderr).not.toMatch(stackTrace);
    expect([code, box.read('t/a.stdout'), box.list('t')]).toEqual([1, 'old\n', ['a.script', 'a.stdout']]);
  });

  test('a full file system leaves the golden file whole, and no half-written file', async (context) => {
    needs(context, 'unshare', 'mount');
    const box = sandbox({ ...large, 'small/': '' });
    // The mount exists only in the namespace, so the files are copied out before that ends.
    const mount = `mount -t tmpfs -o size=64k tmpfs '${box.path('small')}'`;
    if (spawnSync('unshare', ['-rm', 'sh', '-c', mount]).status !== 0) context.skip('needs to mount a tmpfs');
    const script = `${mount} && cp t/* small && "$0" --accept small; status=$?; cp -R small after; exit $status`;
    const { code, stdout, stderr } = await box.run(['-rm', 'sh', '-c', script, cmdtest], { program: 'unshare' });
    expect(stdout + stderr).toMatch(/small\/a\.stdout.*no space/i);
    expect(stdout + stderr).not.toMatch(stackTrace);
    expect([code, box.read('after/a.stdout'), box.list('after')]).toEqual([1, 'old\n', ['a.script', 'a.stdout']]);
  });
});
