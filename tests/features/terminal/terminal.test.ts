import { describe, expect, test } from 'vitest';
import { expectNothingLeft } from '../../support/processes.ts';
import { launchers, needs, sandbox } from '../../support/sandbox.ts';
import { shared } from '../../support/shared-run.ts';

const lines = (...all) => all.map((line) => `${line}\n`).join('');
const numbers = (count) => Array.from({ length: count }, (_, index) => `${index + 1}\n`).join('');
/** Prints the next bytes of input in hexadecimal. */
const hex = (count) => `dd bs=1 count=${count} 2>/dev/null | od -An -tx1 | tr -d ' '`;
const RAW = 'stty -icanon -echo';
const ASK = 'printf "Name? "; read name; echo "Hello, $name"';

/** `cases` maps each test's name to its files, by their endings. */
function suite(cases, more = {}) {
  const files = Object.entries(cases).flatMap(([name, parts]) =>
    Object.entries(parts).map(([ending, content]) => [`tests/${name}.${ending}`, content]),
  );
  return sandbox({ ...Object.fromEntries(files), ...more });
}

async function run(box, launcher, ...args) {
  const result = await box.run(['tests', '-j4', '--report=json=report.json', ...args], { launcher });
  const { tests } = JSON.parse(box.read('report.json'));
  return { ...result, tests, failures: Object.fromEntries(tests.map(({ name, failures }) => [name, failures])) };
}

const ok = (count) => ({ code: 0, stdout: `${count}/${count} tests OK, 0 failures\n`, stderr: '' });

// The sleeps in these scripts are the awkward timing under test. No result depends on how long they take.
const HARD = {
  'same-prompt': {
    script: 'for n in 1 2; do printf "Name? "; read name; echo "$n $name"; done',
    keys: lines('wait Name?', 'enter a', 'wait Name?', 'enter b'),
    stdout: lines('Name? a', '1 a', 'Name? b', '2 b'),
  },
  'several-writes': {
    script: String.raw`printf '\033[?1049h\033[Htop'; sleep 0.05; printf '\033[3;3Hend'; sleep 0.05
      printf '\033[2;2Hmiddle'; read x; printf '\033[?1049l'; echo bye`,
    keys: lines('wait top', 'snap drawn', 'press Enter'),
    stdout: lines('--- drawn ---', 'top', ' middle', '  end', '--- end ---', 'bye'),
  },
  'late-echo-off': {
    script: 'printf "Password: "; sleep 0.05; stty -echo; read word; echo; echo "${#word} letters"',
    keys: lines('wait Password:', 'enter secret'),
    stdout: lines('Password:', '6 letters'),
  },
  'application-cursor': {
    script: String.raw`${RAW}; ${hex(3)}; printf '\033[?1h'; ${hex(3)}; printf '\033[?1l'; ${hex(3)}`,
    keys: 'press Up Up Up',
    stdout: lines('1b5b41', '1b4f41', '1b5b41'),
  },
  'lone-escape': {
    script: `exec python3 -c '
import os, select, tty
tty.setcbreak(0)
print(os.read(0, 9), "in a sequence" if select.select([0], [], [], 0.5)[0] else "alone")
print(os.read(0, 9))'`,
    keys: 'press Escape x',
    stdout: lines(String.raw`b'\x1b' alone`, "b'x'"),
  },
  'longest-line': {
    script: 'read line; echo ${#line}',
    keys: `enter ${'x'.repeat(4095)}`,
    stdout: lines('x'.repeat(4095), 4095),
  },
  'long-lines-apart': {
    script: 'stty -echo; read a; read b; echo ${#a} ${#b}',
    keys: lines(`type ${'x'.repeat(3000)}`, 'press Ctrl-J', `enter ${'x'.repeat(3000)}`),
    stdout: lines('3000 3000'),
  },
  'longest-line-corrected': {
    script: 'stty -echo; read line; echo ${#line} ${line##*x}',
    keys: lines(`type ${'x'.repeat(4093)}é`, 'press Backspace', 'enter yz'),
    stdout: lines('4095 yz'),
  },
  'long-raw-input': {
    script: `${RAW}; head -c 20000 | wc -c | tr -d ' '`,
    keys: `type ${'x'.repeat(20_000)}`,
    stdout: lines(20_000),
  },
  'split-character': {
    script: String.raw`printf '\346\227'; sleep 0.05; printf '\245\033['; sleep 0.05; printf '4Gx\n'`,
    stdout: lines('日 x'),
  },
  'output-at-exit': { script: 'exec seq 20000', stdout: numbers(20_000) },
  'ignored-answer': {
    script: String.raw`${RAW}; ${hex(1)}; printf '\033[6n'; sleep 0.1`,
    keys: 'type a',
    stdout: lines('61'),
  },
  'cursor-query': {
    script: String.raw`${RAW}; printf 'a\nbc\033[6n'; reply=$(dd bs=1 count=6 2>/dev/null); echo " $(echo "$reply" | cut -c2-)"`,
    stdout: lines('a', 'bc [2;3R'),
  },
};

const FEATURES = {
  pattern: {
    script: 'printf "job $$? "; read x',
    keys: lines(String.raw`wait job {{\d+}}?`, 'enter y'),
    'stdout-pattern': lines(String.raw`job {{\d+}}? y`),
  },
  mask: {
    options: lines('--mask paths', '--tty=10x5'),
    script: 'echo "in $PWD/tests/file"',
    stdout: lines('in $SUITEDIR/file'),
  },
  transcript: {
    options: '--transcript',
    script: lines(ASK, ASK, 'false'),
    keys: lines('wait Name?', 'enter a', 'wait Name?', 'enter b'),
    stdout: lines(`$ ${ASK}`, 'Name? a', 'Hello, a', `$ ${ASK}`, 'Name? b', 'Hello, b', '$ false', '[1]'),
  },
  each: { options: '--each cases/*.in', script: ASK, keys: 'enter all' },
  stdin: {
    script: 'test -t 0 || cat; read x </dev/tty; echo "got $x" >&2',
    stdin: lines('from the file'),
    keys: lines('wait file', 'enter typed'),
    stdout: lines('from the file', 'typed', 'got typed'),
  },
  variants: { options: lines('--variant "own A=1"', '--variant "shared A=2"'), script: ASK, keys: 'enter all' },
  'variants@own': { keys: 'enter own', stdout: lines('Name? own', 'Hello, own') },
  'variants@shared': { stdout: lines('Name? all', 'Hello, all') },
  color: {
    options: '--tty=color',
    script: String.raw`printf '\033[31m\033[01ma\033[m \033[1;38;5;1ma\033[0m \033[48;2;1;2;3mb\033[49m\n'`,
    stdout: lines('\x1b[1;31ma\x1b[0m \x1b[1;31ma\x1b[0m \x1b[48;2;1;2;3mb\x1b[0m'),
  },
  'no-color': { script: String.raw`printf '10%%\r\033[31m100%%\033[0m\n'`, stdout: lines('100%') },
  resize: {
    script: 'stty size; read x; stty size',
    keys: lines('resize 100x30', 'press Enter'),
    stdout: lines('24 80', '', '30 100'),
  },
};

const INPUTS = {
  'tests/cases/own.in': '',
  'tests/cases/own.keys': 'enter own',
  'tests/cases/own.stdout': lines('Name? own', 'Hello, own'),
  'tests/cases/shared.in': '',
  'tests/cases/shared.stdout': lines('Name? all', 'Hello, all'),
};

const BROKEN = {
  timeout: { options: '--timeout=2', script: 'echo on screen; read x', keys: lines('# a comment', 'wait never') },
  'too-few': { options: '--timeout=2', script: 'read x; read y', keys: 'enter a' },
  'left-over': { script: ASK, keys: lines('enter a', 'enter b') },
  'old-prompt': { script: ASK, keys: lines('wait Name?', 'enter a', 'wait Name?') },
  unread: { script: 'sleep 1.5', keys: 'enter a' },
  'unread-after-query': { script: String.raw`${RAW}; printf '\033[6n'; ${hex(6)}; sleep 1.5`, keys: 'type a' },
  overlong: { script: 'read line', keys: `enter ${'x'.repeat(4096)}` },
  'wrong-line': { script: 'touch started', keys: lines('wait a', 'press Entr') },
};

const BROKEN_MESSAGES = {
  timeout: 'tests/timeout.keys:2: timed out after 2 s',
  'too-few': 'tests/too-few.keys:1: timed out after 2 s, with no keys left',
  'left-over': 'tests/left-over.keys:2: the program ended',
  'old-prompt': `tests/old-prompt.keys:3: "Name?" did not appear before the program ended; it was already on the screen before the last key, and that doesn't count`,
  unread: 'tests/unread.keys:1: the program ended',
  'unread-after-query': 'tests/unread-after-query.keys:1: the program ended',
  overlong: 'tests/overlong.keys:1: the terminal would cut this line at 4095 bytes',
  'wrong-line': 'tests/wrong-line.keys:2: unknown key Entr (did you mean Enter?)',
};

function expectPassed({ tests }, name) {
  expect(tests.find((result) => result.name === name)).toMatchObject({ status: 'passed', failures: [] });
}

describe.for(launchers)('with the %s launcher', (launcher) => {
  describe('awkward programs give the right screen', () => {
    const result = shared(() => run(suite(HARD), launcher, '--tty'));

    test.for(Object.keys(HARD))('%s', async (name, context) => {
      if (name === 'lone-escape') needs(context, 'python3');
      expectPassed(await result(), name);
    });

    test('the run passes without a warning', async (context) => {
      needs(context, 'python3');
      expect(await result()).toMatchObject(ok(Object.keys(HARD).length));
    });
  });

  describe('other features work on a terminal', () => {
    const result = shared(() => run(suite(FEATURES, { ...INPUTS, 'tests/.cmdtestrc': '--tty\n' }), launcher));
    const names = [
      'pattern',
      'mask',
      'transcript',
      'each:cases/own.in',
      'each:cases/shared.in',
      'stdin',
      'variants@own',
      'variants@shared',
      'color',
      'no-color',
      'resize',
    ];

    test.for(names)('%s', async (name) => expectPassed(await result(), name));

    test('the run passes without a warning', async () => {
      expect(await result()).toMatchObject(ok(names.length));
    });
  });

  describe('keys that cannot be followed break the test', () => {
    const result = shared(async () => {
      const box = suite(BROKEN);
      const before = box.list('tests');
      return { ...(await run(box, launcher, '--tty', '--accept')), before, after: box.list('tests') };
    });

    test.for(Object.keys(BROKEN))('%s', async (name) => {
      expect((await result()).failures[name]).toMatchObject([
        { message: expect.stringContaining(BROKEN_MESSAGES[name]) },
      ]);
    });

    test('the screen is shown, and nothing is accepted', async () => {
      const { code, stdout, before, after } = await result();
      expect(stdout).toContain('\n  on screen\n');
      expect(stdout).toContain('\n  Name? a\n  Hello, a\n');
      expect(code).toBe(1);
      expect(after).toEqual(before);
    });
  });

  test('a stray that survives the hang-up is killed', async () => {
    const box = suite({ stray: { script: 'trap "" HUP; sleep 60 & echo $! > pids; echo up', stdout: 'up\n' } });
    const stderr = expect.stringContaining('stray: killed 1 stray process');
    expect(await run(box, launcher, '--tty')).toMatchObject({ ...ok(1), stderr });
    await expectNothingLeft(box);
  });
});

test('past the limit of the scrollback a test fails, and nothing is accepted', async () => {
  const box = suite({
    past: { script: 'seq 20100' },
    rewrapped: { script: `${RAW}; seq -f %0900g 50; read x`, keys: lines('wait 50', 'resize 2x2', 'press Enter') },
  });
  const { failures } = await run(box, undefined, '--tty=1000x2', '--accept');
  const full = [{ message: expect.stringContaining("filled the terminal's scrollback of 20000 rows") }];
  expect(failures).toMatchObject({ past: full, rewrapped: full });
  expect(box.list('tests').filter((name) => name.endsWith('.stdout'))).toEqual([]);
});
