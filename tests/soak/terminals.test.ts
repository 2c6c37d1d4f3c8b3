import { execFileSync, spawn } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { expect, onTestFinished, test } from 'vitest';
import { needs, sandbox, sh } from '../support/sandbox.ts';
import { patience, times } from '../support/soak.ts';
import { terminal } from '../support/terminal.ts';

const CLEAN = 'exec env -i PATH="$PATH" TERM="$TERM" HOME="$DATADIR" LC_ALL=C.UTF-8';
const TMUX_KEYS = { 'Ctrl-X': 'C-x', 'Ctrl-D': 'C-d', Backspace: 'BSpace' };

/** Each step's keys lead to a screen with its text, and `quit` ends the program. `records` is in what we record. */
const PROGRAMS = {
  python3: {
    script: [`${CLEAN} INPUTRC=/dev/null PYTHON_BASIC_REPL=1 "$PYTHON" -q`],
    steps: [
      [[], '>>>'],
      [['type 6 * 8', 'press Backspace 7 Enter'], '42'],
      [['type print("\\u65e5\\u672c", "ab" * 70, 2 ** 10)', 'press Enter'], '1024'],
    ],
    quit: ['press Ctrl-D'],
    records: `\n日本 ${'ab'.repeat(70)} 1024\n`,
  },
  less: {
    script: ["seq -f 'line %g' 500 >lines", `${CLEAN} less '-Psfrom %lt on' lines`],
    steps: [
      [[], 'from 1 on'],
      [['press Down Down'], 'from 3 on'],
      [['type /line 300', 'press Enter'], 'from 300 on'],
    ],
    quit: ['press q'],
    records: '\nline 300\nline 301\n',
  },
  nano: {
    script: ["printf 'one\\ntwo\\n' >notes", `${CLEAN} nano --ignorercfiles notes`],
    steps: [
      [[], 'Exit'],
      [['press Down End', 'type , three'], 'two, three'],
      [['press Ctrl-X'], 'Save modified buffer?'],
    ],
    quit: ['press n'],
    records: '\none\ntwo, three\n',
  },
  confirm: {
    script: [
      'for file in a b; do',
      '  printf "Remove $file? [y/N] "; read -r answer',
      '  if [ "$answer" = y ]; then echo removed; else echo kept; fi',
      'done',
    ],
    steps: [
      [[], '[y/N]'],
      [['press y Enter'], '[y/N]'],
    ],
    quit: ['press Enter'],
    records: 'Remove a? [y/N] y\nremoved\nRemove b? [y/N]\nkept\n',
  },
};

/** The files of a test of `program`, with a snapshot after each step. */
function testFiles(name, { script, steps, quit }) {
  const keys = steps.flatMap(([actions, text]) => [...actions, `wait ${text}`, 'snap step']);
  return {
    [`tests/${name}.script`]: sh('cd "$DATADIR"', ...script),
    [`tests/${name}.keys`]: [...keys, ...quit, ''].join('\n'),
  };
}

/** Runs each program once, and stores what it shows. */
async function recordedSuite(context, size) {
  needs(context, 'python3', 'less', 'nano');
  const box = sandbox({ 'tests/.cmdtestrc': `--tty=${size}\n` });
  // A version manager's wrapper takes longer to start than Python does.
  box.env.PYTHON = execFileSync('python3', ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' }).trim();
  for (const [name, program] of Object.entries(PROGRAMS)) box.write(testFiles(name, program));
  expect(await box.run(['tests', '-j4', '--accept'])).toMatchObject({ code: 0, stderr: '' });
  for (const [name, { records }] of Object.entries(PROGRAMS))
    expect(box.read(`tests/${name}.stdout`)).toContain(records);
  return box;
}

/** Under `npm test` the other tests do this. SOAK_SPINNERS=0 is for a machine that is busy already. */
function keepCoresBusy() {
  const count = Number(process.env.SOAK_SPINNERS ?? times(0, availableParallelism()));
  for (let core = 0; core < count; core++) {
    // It ends by itself if we are killed.
    const spinner = spawn('sh', ['-c', 'while kill -0 $PPID; do :; done'], { stdio: 'ignore' });
    onTestFinished(() => void spinner.kill());
  }
}

test('four programs give the same bytes every time on a busy machine', patience, async (context) => {
  const box = await recordedSuite(context, '80x24');
  const rounds = times(3, 200);
  for (let round = 1; round < rounds; round++) {
    for (const [name, program] of Object.entries(PROGRAMS)) {
      box.write(testFiles(`${round}-${name}`, program));
      box.write({ [`tests/${round}-${name}.stdout`]: box.bytes(`tests/${name}.stdout`) });
    }
  }
  keepCoresBusy();
  const total = rounds * Object.keys(PROGRAMS).length;
  const stdout = `${total}/${total} tests OK, 0 failures\n`;
  expect(await box.run(['tests', '-j4'])).toEqual({ code: 0, signal: null, stdout, stderr: '' });
});

test('a flood of output loses nothing', patience, async () => {
  const length = times(20_000, 200_000);
  const box = sandbox({
    'tests/seq.script': sh(`exec seq ${length}`),
    'tests/seq.stdout': Array.from({ length }, (_, index) => `${index + 1}\n`).join(''),
  });
  const stdout = '1/1 tests OK, 0 failures\n';
  for (let run = 0; run < times(1, 100); run++)
    expect(await box.run(['tests', '--tty'])).toMatchObject({ code: 0, stdout, stderr: '' });
});

test('each screen of the four programs is the one that tmux shows', patience, async (context) => {
  needs(context, 'tmux');
  const box = await recordedSuite(context, '120x100');
  const tmux = terminal(context, box, { DATADIR: box.tmp });
  const send = (action) => {
    const [, verb, rest] = /^(\w+) (.*)/.exec(action);
    tmux.press(...(verb === 'type' ? ['-l', rest] : rest.split(' ').map((key) => TMUX_KEYS[key] ?? key)));
  };
  const trimmed = (text) => text.replace(/ +$/gm, '').trimEnd();
  for (const [name, { steps, quit }] of Object.entries(PROGRAMS)) {
    const ours = box.read(`tests/${name}.stdout`).split(/^--- (?:step|end) ---\n/m);
    expect(ours).toHaveLength(steps.length + 2);
    await tmux.shows(/ready>\s*$/);
    tmux.type(`printf '\\033[H\\033[J'; tests/${name}.script`);
    for (const [index, [actions]] of steps.entries()) {
      actions.forEach(send);
      const theirs = expect.poll(() => trimmed(tmux.screen()), { timeout: 15_000, message: `${name}, step ${index}` });
      await theirs.toBe(trimmed(ours[index + 1]));
    }
    quit.forEach(send);
  }
});
