import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { until } from './sandbox.ts';

/** A file of /proc/PID, or '' if the process is gone. */
function readProc(pid, name) {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch (error) {
    if (error.code === 'ENOENT' || error.code === 'ESRCH') return '';
    throw error;
  }
}

/** The letter for the state of a process, such as S or Z, or '' if it is gone. A small Linux system has no `ps`. */
export function stateOf(pid) {
  if (process.platform === 'linux') return /^State:\s+(\S)/m.exec(readProc(pid, 'status'))?.[1] ?? '';
  return spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' })
    .stdout.trim()
    .charAt(0);
}

/** A zombie does not count: where nothing reaps orphans, they stay. */
const isAlive = (pid) => !['', 'Z'].includes(stateOf(pid));

/** A shell condition: the process is gone, or is a zombie. `pid` is shell text, such as `$(cat pids)`. */
export function hasEnded(pid) {
  if (process.platform === 'linux') return `! grep -qs '^State:[[:space:]]*[^Z[:space:]]' "/proc/${pid}/status"`;
  return `! ps -o stat= -p "${pid}" | grep -qv Z`;
}

/** Whether the command line of any process holds this text. Linux only. */
export function isRunning(text) {
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  return pids.some((pid) => readProc(pid, 'cmdline').replaceAll('\0', ' ').includes(text));
}

/** The processes that have this working directory. Linux only. */
export function processesIn(directory) {
  return readdirSync('/proc').filter((pid) => {
    try {
      return readlinkSync(`/proc/${pid}/cwd`) === directory;
    } catch {
      return false;
    }
  });
}

/** Waits for a script to write a file, which ends in a newline when it is whole. */
export function written(box, name) {
  return until(() => box.exists(name) && box.read(name).endsWith('\n') && box.read(name), name);
}

/** Asserts that the processes listed in the file `pids` are gone, and the temporary directory is empty. */
export function expectNothingLeft(box) {
  const pids = box.read('pids').trim().split(/\s+/);
  expect(pids[0]).toMatch(/^\d+$/);
  expect(pids.filter(isAlive)).toEqual([]);
  expect(readdirSync(box.tmp)).toEqual([]);
}
