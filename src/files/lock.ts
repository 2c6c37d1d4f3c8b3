import { mkdirSync, readdirSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { isGone } from './atomic.ts';
import { codeOf, orUndefined } from './errors.ts';
import { statOrUndefined } from './paths.ts';

/** A claim this old is from a process that was stopped, or whose PID has been used again. */
const STALE_MS = 3000;
const GIVE_UP_MS = 10_000;
const LONGEST_PAUSE_MS = 20;

/**
 * Runs a short action while no other process does so for the same path. Each process puts a claim into the directory
 * `PATH.lock`, and holds the lock if it then finds no other. Claims have unique names, so removing that of a dead
 * process can never remove a live one, as it could with a single lock file.
 */
export function whileLocked(path: string, action: () => void): void {
  const directory = `${path}.lock`;
  const own = `${process.pid}-${Math.random().toString(36).slice(2)}`;
  const withdraw = (): void => rmSync(`${directory}/${own}`, { force: true });
  const deadline = performance.now() + GIVE_UP_MS;
  try {
    while (!tryClaim(directory, own) && performance.now() < deadline) {
      withdraw();
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.random() * LONGEST_PAUSE_MS);
    }
    action();
  } finally {
    withdraw();
    orUndefined(() => rmdirSync(directory));
  }
}

function tryClaim(directory: string, own: string): boolean {
  const isFree = (): boolean => readdirSync(directory).every((name) => name === own || removeIfStale(directory, name));
  try {
    mkdirSync(directory);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
  try {
    if (!isFree()) return false;
    writeFileSync(`${directory}/${own}`, '');
    return isFree();
  } catch (error) {
    // The last holder has just removed the directory.
    if (codeOf(error) === 'ENOENT') return false;
    throw error;
  }
}

function removeIfStale(directory: string, name: string): boolean {
  const claim = statOrUndefined(`${directory}/${name}`);
  if (!claim) return true;
  const isStale = isGone(parseInt(name)) || Math.abs(Date.now() - claim.mtimeMs) > STALE_MS;
  if (isStale) rmSync(`${directory}/${name}`, { force: true });
  return isStale;
}
