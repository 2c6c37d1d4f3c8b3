import {
  chmodSync,
  closeSync,
  constants,
  copyFileSync,
  fchmodSync,
  ftruncateSync,
  linkSync,
  lstatSync,
  lutimesSync,
  mkdirSync,
  openSync,
  readlinkSync,
  symlinkSync,
  writeSync,
  type Stats,
} from 'node:fs';
import { hasRawBytes } from '../text/bytes.ts';
import { MIB } from '../text/units.ts';
import { chunksOf } from './content.ts';
import { entriesIn, raw } from './paths.ts';
import { removeTree } from './remove.ts';

// Without EXCL the new file is truncated first, which makes ext4 write it to disk at once.
const COPY_MODE = constants.COPYFILE_FICLONE | constants.COPYFILE_EXCL;

/**
 * Copies what is in `from` into the directory `to`, over what is there, with modes, times and symlinks.
 * Sockets and FIFOs are hard-linked, so that a server behind one stays reachable.
 * `locate` gives what to copy for each path, or undefined to leave it out.
 */
export function copyInto(
  from: string,
  to: string,
  locate: (path: string) => string | undefined = (path) => path,
): void {
  const taken = new Set(entriesIn(to).map(([name]) => name));
  for (const [name] of entriesIn(from)) {
    const [source, target] = [locate(`${from}/${name}`), `${to}/${name}`];
    if (source === undefined) continue;
    const stats = lstatSync(raw(source), { throwIfNoEntry: false });
    if (stats === undefined) continue;
    const present = taken.has(name) ? lstatSync(raw(target)) : undefined;
    const merges = stats.isDirectory() && present?.isDirectory();
    if (present && !merges) removeTree(target);

    if (stats.isDirectory()) {
      if (merges) chmodSync(raw(target), 0o700);
      else mkdirSync(raw(target), 0o700);
      whileReadable(source, stats, 0o500, () => copyInto(source, target, locate));
      chmodSync(raw(target), stats.mode);
    } else if (stats.isFile()) {
      whileReadable(source, stats, 0o400, () => copyFile(source, target, stats));
      if (lacks(stats, 0o400)) chmodSync(raw(target), stats.mode);
    } else if (stats.isSymbolicLink()) symlinkSync(readlinkSync(raw(source), 'buffer'), raw(target));
    else linkSync(raw(source), raw(target));
    lutimesSync(raw(target), stats.atimeMs / 1000, stats.mtimeMs / 1000);
  }
}

/** A sparse file is copied by hand, because copyFileSync would fill in its holes and could fill the disk. */
function copyFile(source: string, target: string, { size, blocks, mode }: Stats): void {
  const isSparse = size - blocks * 512 > 16 * MIB && !hasRawBytes(source);
  if (!isSparse) return copyFileSync(raw(source), raw(target), COPY_MODE);
  const fd = openSync(raw(target), 'wx', 0o600);
  try {
    let [position, zeros] = [0, Buffer.alloc(0)];
    for (const chunk of chunksOf({ path: source, length: size })) {
      if (zeros.length !== chunk.length) zeros = Buffer.alloc(chunk.length);
      let done = chunk.equals(zeros) ? chunk.length : 0;
      while (done < chunk.length) done += writeSync(fd, chunk, done, chunk.length - done, position + done);
      position += done;
    }
    ftruncateSync(fd, size);
    fchmodSync(fd, mode);
  } finally {
    closeSync(fd);
  }
}

/** Fixtures for permission errors are unreadable on purpose, and must be copied all the same. */
function whileReadable(path: string, stats: Stats, bits: number, action: () => void): void {
  if (!lacks(stats, bits)) return action();
  chmodSync(raw(path), stats.mode | bits);
  try {
    action();
  } finally {
    chmodSync(raw(path), stats.mode);
  }
}

function lacks(stats: Stats, bits: number): boolean {
  return (stats.mode & bits) !== bits;
}
