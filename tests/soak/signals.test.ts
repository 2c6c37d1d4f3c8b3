import { readdirSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { daemons } from '../support/daemons.ts';
import { expectNothingLeft, processesIn, written } from '../support/processes.ts';
import { launchers, needs, sandbox, sh } from '../support/sandbox.ts';
import { draw, patience, times } from '../support/soak.ts';

const NOTE = 'echo $! >>"$SRCDIR/pids"';
const KINDS = {
  quick: ['echo right'],
  // Cut short, it would have printed just what is expected, and it exits with 0 when it is told to stop.
  wrong: ["trap 'exit 0' TERM", 'echo right', 'sleep 0.05 & wait', 'echo more'],
  server: [`sleep 60 >/dev/null 2>&1 & ${NOTE}`, 'sleep 0.02', 'echo right'],
  ...(process.platform === 'linux' &&
    Object.fromEntries(
      Object.entries(daemons).map(([kind, start]) => [kind, [start('"$SRCDIR/pids"'), 'echo right']]),
    )),
};
const COPIES = 6;
const TOTAL = COPIES * Object.keys(KINDS).length;
const HARMLESS = ['SIGCHLD', 'SIGWINCH', 'SIGPIPE', 'SIGSTOP'];
const ENDING = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'];

const title = 'random signals under -j leave no process, no directory and no false pass %j';

test.for([[[]], [['--isolate=net']]])(title, patience, async ([flags], context) => {
  if (flags.length > 0) needs(context, 'bwrap', 'nsenter');
  const box = sandbox({ 'tests/setup-once': sh(`sleep 60 >/dev/null 2>&1 & ${NOTE}`), 'tests/teardown': sh(':') });
  for (let copy = 0; copy < COPIES; copy++) {
    for (const [kind, lines] of Object.entries(KINDS)) {
      box.write({ [`tests/${copy}-${kind}.script`]: sh(...lines), [`tests/${copy}-${kind}.stdout`]: 'right\n' });
    }
  }
  const round = fc.record({
    launcher: fc.constantFrom(...launchers),
    jobs: fc.integer({ min: 2, max: 12 }),
    blows: fc.array(fc.tuple(fc.nat(250), fc.constantFrom(...HARMLESS, ...ENDING)), { minLength: 1, maxLength: 4 }),
  });
  for (const { launcher, jobs, blows } of draw(round, times(flags.length > 0 ? 1 : 3, 150))) {
    box.write({ pids: '' });
    const { child, done } = box.start(['tests', `-j${jobs}`, '--report=json=report.json', ...flags], { launcher });
    await written(box, 'pids');
    for (const [afterMs, signal] of blows) {
      await delay(afterMs);
      child.kill(signal);
      if (signal === 'SIGSTOP') await delay(30).then(() => child.kill('SIGCONT'));
    }
    const { code, stderr } = await done;
    expect(stderr).not.toContain('internal error');
    expect(code).not.toBe(0);
    const { tests } = JSON.parse(box.read('report.json'));
    const passed = tests.filter(({ status }) => status === 'passed').map(({ id }) => id);
    expect(tests).toHaveLength(TOTAL);
    expect(passed.filter((id) => id.endsWith('wrong'))).toEqual([]);
    if (blows.every(([, signal]) => HARMLESS.includes(signal))) expect(passed).toHaveLength(TOTAL - COPIES);
    for (const name of box.list('tests').filter((each) => each.endsWith('-actual')))
      expect(box.read(`tests/${name}`)).toBe('right\nmore\n');
    // Inside a namespace, the ids that scripts note mean nothing to us.
    if (flags.length > 0) expect([processesIn(box.dir), readdirSync(box.tmp)]).toEqual([[], []]);
    else expectNothingLeft(box);
  }
});
