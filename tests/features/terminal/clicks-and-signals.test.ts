import { expect, test } from 'vitest';
import { needs, sandbox, sh } from '../../support/sandbox.ts';

/** Turns on these modes, shows a button at column 101 of row 2, and prints the bytes that it then reads. */
const clicked = (modes, bytes) =>
  sh(
    'stty -icanon -echo',
    String.raw`printf '${modes}\n日本%96sOK\n' ''`,
    `dd bs=1 count=${bytes} 2>/dev/null | od -An -v -tx1 | tr -d ' \\n'`,
  );

test('a click is sent in the protocol and encoding that the program asked for', async () => {
  const cases = {
    x10: ['\\033[?9h', '\x1b[M \x85"'],
    plain: ['\\033[?1000;1006h\\033[?1006l', '\x1b[M \x85"\x1b[M#\x85"'],
    utf8: ['\\033[?1000;1005h', '\x1b[M \xc2\x85"\x1b[M#\xc2\x85"'],
    sgr: ['\\033[?1002;1006h', '\x1b[<0;101;2M\x1b[<0;101;2m'],
    urxvt: ['\\033[?1003;1015h', '\x1b[32;101;2M\x1b[35;101;2M'],
    'press-only': ['\\033[?1000;1006h', '\x1b[<0;101;2M'],
  };
  const files = Object.entries(cases).flatMap(([name, [modes, sent]]) => [
    [`t/${name}.script`, clicked(modes, sent.length)],
    [`t/${name}.keys`, 'wait OK\nclick OK\n'],
    [`t/${name}.stdout`, `\n日本${' '.repeat(96)}OK\n${Buffer.from(sent, 'latin1').toString('hex')}\n`],
  ]);
  const result = await sandbox(Object.fromEntries(files)).run(['t', '--tty=120x10', '-j2']);
  expect(result).toMatchObject({ code: 0, stdout: '6/6 tests OK, 0 failures\n' });
});

test('a click or signal that cannot be sent fails its test, with the place', async () => {
  const box = sandbox({
    't/a.script': clicked('', 1),
    't/a.keys': 'click OK\n',
    't/b.script': clicked('\\033[?1000h', 1),
    't/b.keys': 'click Cancel\n',
    't/c.script': sh(),
    't/c.keys': 'signal HPU\n',
  });
  const { code, stdout, stderr } = await box.run(['t', '--tty']);
  expect(code).toBe(1);
  expect(stdout + stderr).toContain('a.keys:1: the program has not turned on mouse reporting');
  expect(stdout + stderr).toContain('b.keys:1: "Cancel" is not on the screen');
  expect(stdout + stderr).toContain('c.keys:1: unknown signal HPU (did you mean HUP?)');
});

test.for([[[]], [['--isolate=net']]])('a signal reaches only the foreground job, with %j', async ([flags], context) => {
  needs(context, 'bash', ...(flags.length > 0 ? ['bwrap', 'nsenter', 'setsid'] : []));
  const box = sandbox({
    't/a.script': [
      '#!/usr/bin/env bash',
      'set -m',
      'trap "echo the shell got it" HUP',
      `sh -c 'trap "echo reloaded; exit" HUP; echo ready; read line'`,
      'echo done\n',
    ].join('\n'),
    't/a.keys': 'wait ready\nsignal HUP\nwait reloaded\n',
    't/a.stdout': 'ready\nreloaded\ndone\n',
  });
  expect(await box.run(['t', '--tty', ...flags])).toMatchObject({ code: 0, stdout: '1/1 tests OK, 0 failures\n' });
});
