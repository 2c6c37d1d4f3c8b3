import { existsSync, lstatSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { explainingErrors } from '../../files/errors.ts';

const RECENT_MS = 5000;
/** Subplot's own measure of very old. */
const ANCIENT_MS = 39 * 365 * 24 * 3600 * 1000;

export function remember(store = '', path = ''): void {
  writeFileSync(store, JSON.stringify([...readStore(store).set(path, metadataOf(path))]));
}

/** `wanted` is `same` or `different`. */
export function checkMetadata(store = '', path = '', wanted = ''): void {
  const before = readStore(store).get(path);
  if (before === undefined) throw new Error(`no step has remembered the metadata of ${path}`);
  const now = metadataOf(path);
  if ((before === now) !== (wanted === 'same')) throw new Error(`before: ${before}\nnow:    ${now}`);
}

/** `wanted` is `recent` or `old`. */
export function checkAge(path = '', wanted = ''): void {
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
