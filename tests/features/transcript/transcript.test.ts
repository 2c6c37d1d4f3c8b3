import { describe, expect, test } from 'vitest';
import { launchers, needs, sandbox, sh } from '../../support/sandbox.ts';

const suite = (files) =>
  sandbox(
    Object.fromEntries(
      Object.entries({ '.cmdtestrc': '--transcript\n', ...files }).map(([name, text]) => [`t/${name}`, text]),
    ),
  );
const bash = (...lines) => ['#!/bin/bash', ...lines, ''].join('\n');

describe.each(launchers)('with the %s launcher', (launcher) => {
  test('steps, statuses and endings are written down, whatever the output imitates', async (context) => {
    needs(context, 'bash');
    const lookalike = '{ _cmdtest_mark 1 "$?" "${_-}"; } 2>/dev/null && { : "${_-}"; } 2>/dev/null; x\n';
    const box = suite({
      'story.script': sh(
        '# no step',
        "trap 'echo bye' EXIT",
        'echo a; echo b >&2; printf c',
        'cat <<E',
        'x',
        'E',
        'false',
      ),
      'exit.script': sh('exit 3', 'echo never'),
      'shell.script': 'false | true\necho never\n',
      'shell.options': "--shell='bash -e -o pipefail'\n",
      'verbose.script': bash('set -v', 'echo "${PIPESTATUS[0]}"'),
      'shadow.script': sh('command() { :; }', 'false'),
      'lookalike.script': sh('cat'),
      'lookalike.stdin': lookalike,
      'self.script': bash(
        'cat "$0" /proc/$$/fd/255; (exit 2)',
        'set; (exit 3)',
        'cat /proc/$$/cmdline; (exit 4)',
        "printf '\\033]7070;1;4;9\\007\\n'",
      ),
    });
    await box.run(['t', '--accept'], { launcher });
    expect(box.read('t/story.stdout')).toBe(
      "$ trap 'echo bye' EXIT\n$ echo a; echo b >&2; printf c\na\nb\nc (no-eol)\n$ cat <<E\n> x\n> E\nx\n$ false\n[1]\nbye\n",
    );
    expect(box.exists('t/story.exit')).toBe(false);
    expect([box.read('t/exit.stdout'), box.read('t/exit.exit')]).toEqual(['$ exit 3\n[3]\n', '3\n']);
    expect(box.read('t/shell.stdout')).toBe('$ false | true\n[1]\n');
    expect(box.read('t/verbose.stdout')).toBe('$ set -v\necho "${PIPESTATUS[0]}"\n$ echo "${PIPESTATUS[0]}"\n0\n');
    expect(box.read('t/shadow.stdout')).toBe('$ command() { :; }\n$ false\n[1]\n');
    expect(box.read('t/lookalike.stdout')).toBe(`$ cat\n${lookalike}`);
    expect(
      box
        .read('t/self.stdout')
        .match(/^(\$ \w+|\[\d+\]$)/gm)
        .join(),
    ).toBe('$ cat,[2],$ set,[3],$ cat,[4],$ printf');
  });

  test('a failure names the first step that differs', async () => {
    const script = sh('echo one', 'echo two', 'echo three');
    const right = '$ echo one\none\n$ echo two\ntwo\n$ echo three\nthree\n';
    const box = suite({
      ...Object.fromEntries(
        ['changed', 'missing', 'status', 'pattern', 'rewrite'].map((name) => [`${name}.script`, script]),
      ),
      'changed.stdout': right.replace('\ntwo', '\n2'),
      'missing.stdout': right.replace('\none\n', '\none\nmore\n'),
      'status.stdout': `${right}[1]\n`,
      'pattern.stdout-pattern': '$ echo one\n{{.*}}\n$ echo two\ntwo\n$ echo three\n3\n',
      'rewrite.options': '--replace=s/echo/say/\n',
      'rewrite.stdout': right.replaceAll('echo', 'say').replace('\ntwo', '\n2'),
      'prompt.script': sh('cat', 'true'),
      'prompt.stdin': '$ true\nnew\n',
      'prompt.stdout': '$ cat\n$ true (esc)\nold\n$ true\n',
    });
    const { stdout, stderr } = await box.run(['t'], { launcher });
    expect(stdout.match(/\w+\.script:\d+/g), stdout + stderr).toEqual(
      ['changed:3', 'missing:2', 'pattern:4', 'prompt:2', 'rewrite:3', 'status:4'].map((at) =>
        at.replace(':', '.script:'),
      ),
    );
  });

  test('crashes, missing commands, bad scripts and timeouts are never accepted', async () => {
    const box = suite({
      'crash.script': sh('true', "sh -c 'kill -SEGV $$'", 'true'),
      'missing.script': sh('true', 'no-such-program', 'true'),
      'syntax.script': sh('true', 'echo "open'),
      'heredoc.script': sh('true', 'cat <<E'),
      'awk.script': '#!/usr/bin/awk -f\n',
      'slow.script': sh('echo first', 'echo second; sleep 60', 'echo never'),
      'slow.options': '--timeout=1\n',
    });
    const { code, stdout } = await box.run(['t', '--accept', '-j2'], { launcher });
    expect(code).not.toBe(0);
    for (const at of ['crash.script:3', 'missing.script:3', 'syntax.script:3', 'heredoc.script:3', 'awk.script:1'])
      expect(stdout).toContain(at);
    expect(stdout).toContain('0/6 tests OK');
    expect(stdout).toMatch(/slow: .*timed out/);
    expect(stdout).not.toContain('echo never');
    expect(box.list('t').filter((name) => /\.(stdout|exit)$/.test(name))).toEqual([]);
  });

  test('in a pattern, ... does not stand for a status, and accepting does not leave it so', async () => {
    const patterns = {
      hidden: '$ false\n[1]\n$ ! echo a\n...\n$ echo b\nb\n',
      changed: '$ false\n[1]\n$ ! echo a\n...\n$ echo b\nold\n',
      stated: '$ false\n[1]\n$ ! echo a\n...\n[1]\n$ echo b\nb\n',
      wildcard: '...\n[{{1|2}}]\n...\n[1]\n...\n',
    };
    const box = suite({});
    for (const [name, pattern] of Object.entries(patterns))
      box.write({ [`t/${name}.script`]: sh('false', '! echo a', 'echo b'), [`t/${name}.stdout-pattern`]: pattern });
    const { code, stdout } = await box.run(['t', '--accept'], { launcher });
    expect(code).toBe(1);
    for (const name of ['hidden', 'changed']) {
      expect(stdout).toContain(`t/${name}.script:3 gave status 1, and ... never matches a status`);
      expect(box.read(`t/${name}.stdout-pattern`)).toBe(patterns[name]);
    }
    expect(stdout).toContain('2/4 tests OK');
  });

  test('output that is too long for a pattern gets that one message', async () => {
    const box = suite({ 'a.script': sh('yes | head -n 2000001', 'false'), 'a.stdout-pattern': '...\n' });
    const { stdout } = await box.run(['t'], { launcher });
    expect(stdout.match(/^FAIL.*/gm)).toEqual([expect.stringContaining('stdout has more than 2000000 lines')]);
  });

  test('--against notices a status in the middle', async () => {
    const box = suite({ 'same.script': sh('"$COMMAND" || :'), 'other.script': sh('true', '"$COMMAND"', 'true') });
    const { stdout, stderr } = await box.run(['t', '--command=/bin/false', '--against=/bin/true'], { launcher });
    expect(stdout, stderr).toMatch(/other\.script:3[^]*\+\[1\][^]*1\/2 tests OK/);
  });
});
