import { spawnSync } from 'node:child_process';
import { readdirSync, readlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { until } from './sandbox.ts';

/** A zombie does not count: where nothing reaps orphans, they stay. */
function isAlive(pid) {
  const state = spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).stdout.trim();
  return state !== '' && !state.startsWith('Z');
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
