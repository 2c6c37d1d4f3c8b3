import { closeSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs';

/** The variable that marks a test's processes. It holds a list, because cmdtest may be testing cmdtest. */
export const MARK = 'CMDTEST_ID';

export interface LiveProcess {
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
  readonly session: number;
  /** The marks in its environment. Undefined during exec, when the environment can't be read. */
  readonly marks: readonly string[] | undefined;
}

export interface ProcessTable {
  /**
   * The processes that may be ours. Zombies are left out, because they stay for ever on a system where nothing reaps
   * orphans.
   */
  list(): LiveProcess[];
  commandOf(pid: number): string;
  /** True if processes can't be listed, such as when /proc is empty or belongs to another PID namespace. */
  isUnavailable(): boolean;
  /** Our direct children, including zombies. */
  children(): number[];
  marksOf(pid: number): LiveProcess['marks'];
  /** The soft RLIMIT_RTTIME: a number, or `unlimited`. */
  realTimeLimitOf(pid: number): string | undefined;
}

/** Reads Linux's /proc. Processes that started before cmdtest are left out. */
export function procTable(): ProcessTable {
  let ourStart: number | undefined;
  const forksAtFirst = forksSinceBoot();
  let unavailable: boolean | undefined;
  const isUnavailable = (): boolean => (unavailable ??= !showsOurIds());
  return {
    isUnavailable,
    marksOf,
    children: () => (isUnavailable() ? [] : ourChildren()),
    realTimeLimitOf: (pid) => /^Max realtime timeout +(\S+)/m.exec(read(pid, 'limits') ?? '')?.[1],
    list() {
      if (isUnavailable()) return [];
      const names = readdirSync('/proc');
      const lowest = idsHaveOnlyRisen(forksAtFirst) ? process.pid : 0;
      ourStart ??= readStatus('self')?.start ?? 0;
      const found: LiveProcess[] = [];
      for (const name of names) {
        const pid = Number(name);
        const status = pid > lowest && pid !== process.pid ? readStatus(name) : undefined;
        if (!status?.live || status.start < ourStart) continue;
        found.push({ pid, parent: status.parent, group: status.group, session: status.session, marks: marksOf(pid) });
      }
      return found;
    },
    commandOf: (pid) => (read(pid, 'cmdline') ?? '').replaceAll('\0', ' ').trim() || (read(pid, 'comm') ?? '').trim(),
  };
}

/**
 * NSpid lists our PID in each namespace from that of /proc down to our own, so a single value means that they are the
 * same. Not every kernel has the field.
 */
function showsOurIds(): boolean {
  const status = read('self', 'status') ?? '';
  return (/^NSpid:\s*(.*)/m.exec(status) ?? /^Pid:\s*(.*)/m.exec(status))?.[1] === String(process.pid);
}

/**
 * The kernel gives orphans to the main thread. Not every kernel has the `children` file, so the fallback scans /proc.
 */
function ourChildren(): number[] {
  const listed = read('self', `task/${process.pid}/children`)?.split(' ').filter(Boolean);
  const isChild = (name: string): boolean => Number(name) > 0 && readStatus(name)?.parent === process.pid;
  return (listed ?? readdirSync('/proc').filter(isChild)).map(Number);
}

/** With fewer forks than this, PIDs can't have wrapped all the way round, even if the highest PID is 32,768. */
const FEW_FORKS = 8192;

/** Whether every process that started after cmdtest has a higher PID. If so, the lower PIDs need not be read. */
function idsHaveOnlyRisen(forksAtFirst: number): boolean {
  const forks = forksSinceBoot() - forksAtFirst;
  return forks > 0 && forks < FEW_FORKS && Number(read('sys', 'kernel/ns_last_pid')) > process.pid;
}

function forksSinceBoot(): number {
  return Number(/^processes (\d+)/m.exec(read('.', 'stat') ?? '')?.[1]);
}

const KERNEL_THREAD = 0x200000;
const statusBuffer = Buffer.allocUnsafe(1024);

type Status = Pick<LiveProcess, 'parent' | 'group' | 'session'> & { live: boolean; start: number };

/** Reads /proc/PID/stat; see proc(5). */
function readStatus(pid: string): Status | undefined {
  let text: string;
  try {
    const fd = openSync(`/proc/${pid}/stat`, 'r');
    try {
      text = statusBuffer.toString('latin1', 0, readSync(fd, statusBuffer, 0, statusBuffer.length, null));
    } finally {
      closeSync(fd);
    }
  } catch {
    return undefined;
  }
  // The command name before these fields may contain any character, including parentheses.
  const fields = text.slice(text.lastIndexOf(')') + 2).split(' ', 20);
  const field = (number: number): number => Number(fields[number - 3]);
  // A process whose first thread has ended looks like a zombie while its other threads run on.
  const ended = (fields[0] === 'Z' || fields[0] === 'X') && field(20) <= 1;
  return {
    live: !ended && (field(9) & KERNEL_THREAD) === 0,
    parent: field(4),
    group: field(5),
    session: field(6),
    start: field(22),
  };
}

function marksOf(pid: number): string[] | undefined {
  const environment = read(pid, 'environ');
  // During exec the environment reads as empty for a moment, and so does the command line. After `env -i` only the
  // environment is empty.
  if (environment === '' && (read(pid, 'cmdline') === '' || read(pid, 'environ') !== '')) return undefined;
  const entry = environment?.split('\0').find((variable) => variable.startsWith(`${MARK}=`));
  return entry?.slice(MARK.length + 1).split(':') ?? [];
}

function read(directory: number | string, file: string): string | undefined {
  try {
    return readFileSync(`/proc/${directory}/${file}`, 'utf8');
  } catch {
    return undefined;
  }
}
