import { once } from 'node:events';
import { existsSync, lstatSync, readFileSync, statfsSync, statSync, writeFileSync, writeSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { explainingErrors, reasonOf } from '../../files/errors.ts';
import { compareContent } from './content.ts';
import { closeContext, fillBlock, fillStep, openContext } from './context.ts';
import { runFor } from './time-limited.ts';

// The entry point of check.cjs, which is copied into each test directory that needs checks that sh can't do exactly. A
// command throws if its check fails, and the message becomes part of the step's report.

const COMMANDS: Record<string, (...words: string[]) => void | Promise<void>> = {
  output: (path = '', ...words) => compareContent(path, 'the output', words),
  file: (path = '', ...words) => compareContent(path, undefined, words),
  remember,
  metadata: checkMetadata,
  age: checkAge,
  space: checkSpace,
  'port-is-free': checkPortIsFree,
  'await-port': awaitPort,
  'open-context': openContext,
  'close-context': closeContext,
  'fill-step': fillStep,
  'fill-block': fillBlock,
  'run-for': runFor,
};

const RECENT_MS = 5000;
/** The age at which Subplot calls a file very old. */
const ANCIENT_MS = 39 * 365 * 24 * 3600 * 1000;

const LOOPBACK = ['127.0.0.1', '::1'];
const PORT_TIMEOUT_MS = 5000;

async function main([name = '', ...words]: string[]): Promise<void> {
  const command = COMMANDS[name];
  if (!command) throw new Error(`unknown command "${name}"; there are: ${Object.keys(COMMANDS).join(', ')}`);
  await command(...words);
}

function remember(store = '', path = ''): void {
  writeFileSync(store, JSON.stringify([...readStore(store).set(path, metadataOf(path))]));
}

/** `wanted` is `same` or `different`. */
function checkMetadata(store = '', path = '', wanted = ''): void {
  const before = readStore(store).get(path);
  if (before === undefined) throw new Error(`no step has remembered the metadata of ${path}`);
  const now = metadataOf(path);
  if ((before === now) !== (wanted === 'same')) throw new Error(`before: ${before}\nnow:    ${now}`);
}

/** `wanted` is `recent` or `old`. */
function checkAge(path = '', wanted = ''): void {
  const { mtime } = explainingErrors(`read ${path}`, () => statSync(path));
  const age = Date.now() - mtime.getTime();
  if (wanted === 'recent' ? Math.abs(age) > RECENT_MS : age < ANCIENT_MS)
    throw new Error(`${path} was modified at ${mtime.toISOString()}`);
}

function readStore(store: string): Map<string, string> {
  return new Map(existsSync(store) ? (JSON.parse(readFileSync(store, 'utf8')) as [string, string][]) : []);
}

function metadataOf(path: string): string {
  const { dev, ino, mode, uid, gid, size, mtimeNs } = explainingErrors(`read ${path}`, () =>
    lstatSync(path, { bigint: true }),
  );
  return `inode ${dev}:${ino}, mode ${mode.toString(8)}, owner ${uid}:${gid}, size ${size}, modified ${mtimeNs} ns`;
}

function checkSpace(directory = '', bytes = ''): void {
  const { bavail, bsize } = statfsSync(directory, { bigint: true });
  if (bavail * bsize < BigInt(bytes)) throw new Error(`only ${bavail * bsize} bytes are free, not ${bytes}`);
}

/** Runs before a daemon starts. Otherwise another program on the port could be mistaken for the daemon. */
async function checkPortIsFree(port = ''): Promise<void> {
  if (await isListening(port)) throw new Error(`port ${port} is already in use`);
}

async function awaitPort(port = ''): Promise<void> {
  const deadline = performance.now() + PORT_TIMEOUT_MS;
  while (!(await isListening(port))) {
    // Existing documents check for the name of Python's exception in this message.
    if (performance.now() > deadline)
      throw new Error(`ConnectionRefusedError: nothing listens on port ${port} after ${PORT_TIMEOUT_MS / 1000} s`);
    await setTimeout(50);
  }
}

async function isListening(port: string): Promise<boolean> {
  for (const host of LOOPBACK) {
    const socket = connect(Number(port), host);
    const isOpen = await once(socket, 'connect', { signal: AbortSignal.timeout(PORT_TIMEOUT_MS) }).then(
      // The kernel may give a socket the very port that it asks for, and so connect it to itself.
      () => socket.localPort !== socket.remotePort,
      () => false,
    );
    socket.destroy();
    if (isOpen) return true;
  }
  return false;
}

main(process.argv.slice(2)).catch((error: unknown) => {
  writeSync(2, `${reasonOf(error)}\n`);
  process.exitCode = 1;
});
