import { readFileSync } from 'node:fs';

/** Node's own descriptors, and those that one spawn needs for a moment. */
const RESERVED = 48;
/** Two pipes, a pidfd, two spool files, and pipes that the hooks' background processes hold. */
const PER_JOB = 8;

/** Returns the limit on open files (`ulimit -n`), and how many tests can run at once under it. */
export async function jobsThatFit(): Promise<{ jobs: number; limit: number }> {
  const limit = Number(await readLimit()) || Infinity;
  return { jobs: Math.max(1, Math.floor((limit - RESERVED) / PER_JOB)), limit };
}

async function readLimit(): Promise<string | undefined> {
  try {
    return /^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1];
  } catch {
    const { execaSync } = await import('execa');
    return execaSync('/bin/sh', ['-c', 'ulimit -n'], { reject: false }).stdout;
  }
}
