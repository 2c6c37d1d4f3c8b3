import { closeSync, constants, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { formatSize, KIB, MIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import { explainingErrors } from './errors.ts';

/** Bytes, held in memory if there are few, and otherwise as the first `length` bytes of a file. */
export type Content = Buffer | { readonly path: string; readonly length: number };

export const IN_MEMORY_LIMIT = MIB;
export const NOTHING: Buffer = Buffer.alloc(0);

const probe = Buffer.allocUnsafeSlow(16 * KIB);

/** The content of a user's file. */
export function openContent(path: string): Content {
  return withRegularFile(path, (fd, length) => (length > IN_MEMORY_LIMIT ? { path, length } : readAt(fd, 0, length)));
}

/**
 * Fast path for a small file that holds exactly these bytes. False only means that the full comparison is needed:
 * errors are left for `openContent` to report.
 */
export function holdsExactly(path: string, bytes: Buffer): boolean {
  if (bytes.length >= probe.length) return false;
  let fd: number | undefined;
  try {
    fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const size = readSync(fd, probe, 0, bytes.length + 1, 0);
    // A read may return less than there is, so a second read has to confirm the end of the file.
    return size === bytes.length && bytes.compare(probe, 0, size) === 0 && readSync(fd, probe, 0, 1, size) === 0;
  } catch {
    return false;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** Reads a whole file. Throws without reading it if it is over the limit. */
export function readLimited(path: string, limit: number): Buffer {
  return withRegularFile(path, (fd, length) => {
    if (length > limit) throw new UserError(`${path}:1: the file is larger than the limit of ${formatSize(limit)}`);
    return readAt(fd, 0, length);
  });
}

export function readStart(path: string, most: number): Buffer {
  return withRegularFile(path, (fd, length) => readAt(fd, 0, Math.min(length, most)));
}

/** Opens a file for reading. A directory or a FIFO in its place is an error, not a hang. */
function openRegularFile(path: string): { fd: number; length: number } {
  const fd = explainingErrors(`read ${path}`, () => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK));
  const stats = fstatSync(fd);
  // A symlink to /dev/null is a common way to write an empty file.
  if (stats.isFile() || stats.isCharacterDevice()) return { fd, length: stats.size };
  closeSync(fd);
  throw new UserError(`cannot read ${path}: it is ${stats.isDirectory() ? 'a directory' : 'not a regular file'}`);
}

/** As openRegularFile, but in blocking mode, which a program expects of its standard input. */
export function openInput(path: string): number {
  closeSync(openRegularFile(path).fd);
  return explainingErrors(`read ${path}`, () => openSync(path, 'r'));
}

export function sliceOf(content: Content, start = 0, end = content.length): Buffer {
  if (Buffer.isBuffer(content)) return content.subarray(start, end);
  return withRegularFile(content.path, (fd) => {
    const bytes = Buffer.allocUnsafe(Math.min(end, content.length) - start);
    fill(content.path, fd, bytes, start);
    return bytes;
  });
}

/** The content piece by piece. Pieces are cut at the same offsets for any content, and share one buffer. */
export function* chunksOf(content: Content): Generator<Buffer, undefined> {
  const size = 256 * KIB;
  if (Buffer.isBuffer(content)) {
    for (let start = 0; start < content.length; start += size) yield content.subarray(start, start + size);
    return;
  }
  const { fd } = openRegularFile(content.path);
  try {
    const buffer = Buffer.allocUnsafe(size);
    for (let start = 0; start < content.length; start += size) {
      const chunk = buffer.subarray(0, Math.min(size, content.length - start));
      fill(content.path, fd, chunk, start);
      yield chunk;
    }
  } finally {
    closeSync(fd);
  }
}

/** The offset of the first byte that differs, or undefined if the contents are equal. */
export function firstDifference(left: Content, right: Content): number | undefined {
  if (Buffer.isBuffer(left) && Buffer.isBuffer(right) && left.equals(right)) return undefined;
  const others = chunksOf(right);
  let offset = 0;
  try {
    for (const chunk of chunksOf(left)) {
      const other = others.next().value ?? NOTHING;
      if (!chunk.equals(other)) {
        const at = chunk.findIndex((byte, index) => byte !== other[index]);
        return offset + (at < 0 ? chunk.length : at);
      }
      offset += chunk.length;
    }
  } finally {
    others.return(undefined);
  }
  return left.length === right.length ? undefined : offset;
}

/** An output cut down for display: all of it if it is short, and otherwise its start and end. */
export function excerptOf(content: Content): Buffer {
  const end = 32 * KIB;
  if (content.length <= 2 * end) return sliceOf(content);
  const gap = Buffer.from(`\n[${content.length - 2 * end} bytes left out]\n`);
  return Buffer.concat([sliceOf(content, 0, end), gap, sliceOf(content, content.length - end)]);
}

export function writeContent(fd: number, content: Content): void {
  for (const chunk of chunksOf(content)) {
    for (let written = 0; written < chunk.length;) written += writeSync(fd, chunk, written);
  }
}

function withRegularFile<T>(path: string, use: (fd: number, length: number) => T): T {
  const { fd, length } = openRegularFile(path);
  try {
    return explainingErrors(`read ${path}`, () => use(fd, length));
  } finally {
    closeSync(fd);
  }
}

export function readAt(fd: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readInto(fd, bytes, position));
}

function fill(path: string, fd: number, bytes: Buffer, position: number): void {
  const read = explainingErrors(`read ${path}`, () => readInto(fd, bytes, position));
  if (read < bytes.length) throw new UserError(`cannot read ${path}: it changed while it was being read`);
}

function readInto(fd: number, bytes: Buffer, position: number): number {
  let filled = 0;
  while (filled < bytes.length) {
    const read = readSync(fd, bytes, filled, bytes.length - filled, position + filled);
    if (read === 0) break;
    filled += read;
  }
  return filled;
}
