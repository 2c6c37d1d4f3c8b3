import { createHash } from 'node:crypto';
import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';

/** What git keeps of each file under `top`, by path: its content, and whether it is executable or a link. */
export function describeFiles(top, below = '') {
  const files = {};
  for (const name of readdirSync(join(top, below)).sort()) {
    const [relative, path] = [join(below, name), join(top, below, name)];
    const stats = lstatSync(path);
    if (stats.isDirectory()) Object.assign(files, describeFiles(top, relative));
    else if (stats.isSymbolicLink()) files[relative] = `link ${readlinkSync(path)}`;
    else files[relative] = `${stats.mode & 0o100 ? 'executable' : 'file'} ${sha256(readFileSync(path))}`;
  }
  return files;
}

/** The files that are new or different in the second description, and as null those that are gone. */
export function changesBetween(before, after) {
  const changed = Object.keys({ ...before, ...after }).filter((path) => before[path] !== after[path]);
  return Object.fromEntries(changed.map((path) => [path, after[path] ?? null]));
}

function sha256(bytes) {
  return createHash('sha256').update(bytes).digest('hex');
}
