import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { MIB } from '../../text/units.ts';

const KEPT_BYTES = 16 * MIB;
/** With a shorter limit, the machine's load would decide whether a program has started, printed or ended. */
const MIN_LIMIT_MS = 1000;
const STREAMS = ['stdout', 'stderr'] as const;

interface Run {
  readonly program: string;
  readonly isCut: boolean;
  readonly ms: number;
}

/**
 * Runs a shell command for a back-to-back test, and stops it after some seconds. A run that was stopped prints only
 * that fact, unless its output disagrees with the other program's, which is saved under `store`.
 */
export async function runFor(seconds = '', store = '', program = '', command = ''): Promise<void> {
  const first = existsSync(store) ? (JSON.parse(readFileSync(store, 'utf8')) as Run) : undefined;
  const isSecond = first !== undefined && first.program !== program;
  const askedMs = Number(seconds) * 1000;
  const isTiny = askedMs < MIN_LIMIT_MS;
  // When a tiny limit is extended, two equal programs must not end up on opposite sides of it. So the second run gets
  // at least twice the time that the first one took to finish.
  const limitMs = isTiny ? Math.max(MIN_LIMIT_MS, isSecond && !first.isCut ? 2 * first.ms : 0) : askedMs;
  const began = performance.now();
  const elapsed = (): number => performance.now() - began;
  // Node gives a child sockets, on which `echo >/dev/stderr` would fail. Going through cat gives the command real
  // pipes.
  const wrapper = '{ { sh -c "$0" 2>&1 >&4 3>&- 4>&-; echo $? >&3; } | cat >&2; } 4>&1 | cat';
  const child = spawn('/bin/sh', ['-c', wrapper, command], {
    detached: true,
    stdio: ['inherit', 'pipe', 'pipe', 'pipe'],
  });
  let isCut = false;
  const stop = (): void => {
    if (isCut) return;
    isCut = true;
    if (child.exitCode === null && child.pid !== undefined) process.kill(-child.pid, 'SIGKILL');
  };
  const timer = setTimeout(stop, limitMs);
  process.on('SIGTERM', stop);
  const onFull = (): void => {
    if (isTiny && elapsed() >= askedMs && (!isSecond || first.isCut)) stop();
  };
  const outputs = [1, 2, 3].map((fd) => collect(child.stdio[fd] as NodeJS.ReadableStream, onFull));
  await once(child, 'close');
  clearTimeout(timer);

  const status = outputs[2]?.().start.toString() ?? '';
  // A command that exited by itself was not cut short, even if a background process kept its pipes open until the
  // limit.
  isCut &&= status === '';
  const ms = elapsed();
  if (isTiny && isSecond && first.isCut && ms > Math.max(askedMs, MIN_LIMIT_MS / 2)) isCut = true;
  STREAMS.forEach((stream, index) => {
    const { start, rest } = outputs[index]?.() ?? { start: Buffer.alloc(0), rest: '' };
    const other = isSecond ? readFileSync(`${store}.${stream}`) : start;
    writeFileSync(`${store}.${stream}`, start);
    process[stream].write(isCut ? disagreement(start, other) : Buffer.concat([start, Buffer.from(rest)]));
  });
  if (isSecond) rmSync(store);
  else writeFileSync(store, JSON.stringify({ program, isCut, ms } satisfies Run));
  if (isCut) process.stdout.write(`stopped after ${seconds} s\n`);
  else process.exitCode = status === '' ? 126 : Number(status);
}

/** Keeps the start of a stream. If there is more, a line with the total size and hash replaces the rest. */
function collect(stream: NodeJS.ReadableStream, onFull: () => void): () => { start: Buffer; rest: string } {
  const [chunks, hash] = [[] as Buffer[], createHash('sha256')];
  let size = 0;
  stream.on('data', (chunk: Buffer) => {
    if (size < KEPT_BYTES) chunks.push(chunk);
    hash.update(chunk);
    size += chunk.length;
    if (size > KEPT_BYTES) onFull();
  });
  return () => ({
    start: Buffer.concat(chunks).subarray(0, KEPT_BYTES),
    rest: size > KEPT_BYTES ? `\n[${size} bytes in all, with SHA-256 ${hash.copy().digest('hex')}]\n` : '',
  });
}

function disagreement(ours: Buffer, theirs: Buffer): string {
  if (ours.equals(theirs)) return '';
  // Empty output is a prefix of any output, but a program that hangs silently must not count as equal to one that
  // prints.
  const isOneSilent = (ours.length === 0) !== (theirs.length === 0);
  const at = isOneSilent ? 0 : ours.subarray(0, theirs.length).findIndex((byte, index) => byte !== theirs[index]);
  const excerpt = (bytes: Buffer): string => JSON.stringify(bytes.subarray(at, at + 60).toString());
  return at < 0 ? '' : `from byte ${at + 1} it printed ${excerpt(ours)}, and the other program ${excerpt(theirs)}\n`;
}
