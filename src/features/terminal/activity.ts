import { closeSync, openSync, readdirSync, readFileSync, readlinkSync, readSync } from 'node:fs';
import { orUndefined } from '../../files/errors.ts';

/**
 * - `busy`: a thread is running, or would if it had a core.
 * - `reading`: all are asleep, none has set itself an alarm, and one is waiting for input.
 * - `asleep`: anything else, or we can't tell.
 */
export type Activity = 'busy' | 'reading' | 'asleep';

/**
 * The numbers of the system calls in which a thread may sleep. `selects` and `polls` map each to the index of its
 * timeout argument.
 */
interface Sleeps {
  readonly read: readonly number[];
  readonly timers: readonly number[];
  /** The limit is a pointer, which is null for none. */
  readonly selects: Readonly<Record<number, number>>;
  /** The limit is an int, which is negative for none. */
  readonly polls: Readonly<Record<number, number>>;
}

const SLEEPS: Readonly<Record<string, Sleeps>> = {
  x64: {
    read: [0, 19],
    timers: [35, 230],
    selects: { 23: 4, 270: 4, 271: 2, 441: 3 },
    polls: { 7: 2, 232: 3, 281: 3 },
  },
  arm64: { read: [63, 65], timers: [101, 115], selects: { 72: 4, 73: 2, 441: 3 }, polls: { 22: 3 } },
};

/** What a process and its descendants are doing, as far as Linux's /proc tells. `terminal` is their terminal's path. */
export function activityOf(leader: number, terminal: string): Activity {
  const first = threadsBelow(leader);
  if (first.some(({ isAsleep }) => !isAsleep)) return 'busy';
  const waits = first.map(({ path }) => waitOf(path, terminal));
  // One thread may have woken another, and gone to sleep, while we were looking.
  const second = threadsBelow(leader);
  const isStill =
    second.length === first.length &&
    second.every(({ isAsleep, switches }, at) => isAsleep && switches === first[at]?.switches);
  if (!isStill) return 'busy';
  return waits.includes('input') && !waits.includes('timer') ? 'reading' : 'asleep';
}

function threadsBelow(leader: number): { path: string; isAsleep: boolean; switches: string }[] {
  const [pids, threads] = [new Set([String(leader)]), []] as [Set<string>, ReturnType<typeof threadsBelow>];
  for (const pid of pids) {
    for (const id of orUndefined(() => readdirSync(`/proc/${pid}/task`)) ?? []) {
      const path = `/proc/${pid}/task/${id}`;
      const status = read(`${path}/status`);
      threads.push({
        path,
        isAsleep: /^State:\s*[STtZI]/m.test(status),
        switches: id + status.slice(status.indexOf('voluntary_ctxt')),
      });
      for (const child of read(`${path}/children`).split(' ')) if (child !== '') pids.add(child);
    }
  }
  return threads;
}

function waitOf(thread: string, terminal: string): 'input' | 'timer' | 'other' {
  const [name = '', ...values] = read(`${thread}/syscall`).split(' ');
  const [call, sleeps] = [name === '' ? -1 : Number(name), SLEEPS[process.arch]];
  if (!sleeps || sleeps.timers.includes(call)) return 'timer';
  if (sleeps.read.includes(call)) {
    const file = orUndefined(() => readlinkSync(`${thread}/fd/${Number(values[0])}`));
    return file === terminal || file === '/dev/tty' ? 'input' : 'other';
  }
  const [pointer, limit] = [values[sleeps.selects[call] ?? -1], values[sleeps.polls[call] ?? -1]];
  if (pointer !== undefined)
    return Number(pointer) === 0 || isLong(secondsAt(thread, pointer) * 1000) ? 'input' : 'timer';
  if (limit === undefined) return 'other';
  const ms = Number(BigInt.asIntN(32, BigInt(limit)));
  return ms < 0 || isLong(ms) ? 'input' : 'timer';
}

/**
 * A long timeout still counts as waiting for input, because an editor may wake now and then to save or to clear a
 * message.
 */
function isLong(ms: number): boolean {
  return ms >= 3000;
}

function secondsAt(thread: string, pointer: string): number {
  const bytes = Buffer.alloc(8);
  orUndefined(() => {
    const fd = openSync(`${thread}/mem`, 'r');
    orUndefined(() => readSync(fd, bytes, 0, bytes.length, BigInt(pointer)));
    closeSync(fd);
  });
  return Number(bytes.readBigInt64LE());
}

function read(path: string): string {
  return orUndefined(() => readFileSync(path, 'utf8')) ?? '';
}
