import { lstatSync, readlinkSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { decodeBytes } from '../text/bytes.ts';
import { orUndefined } from './errors.ts';
import { raw } from './raw-names.ts';

const MOST_HOPS = 8;

/**
 * Bazel's runfiles and `cp -rs` mirror a directory with a symlink for each file. Such a link is known by its target,
 * which ends as its own path does: `a.before/list -> /source/a.before/list`. It stands for what it leads to, which may
 * be a link of the user's own. Gives the path of that, or for anything else `top/below` itself.
 */
export function originalOf(top: string, below: string): string {
  const [start, ending] = [`${top}/${below}`, `/${basename(top)}/${below}`];
  let path = start;
  for (let hops = 0; hops < MOST_HOPS; hops++) {
    const stats = orUndefined(() => lstatSync(raw(path)));
    if (stats === undefined) break;
    if (!stats.isSymbolicLink()) return path;
    const target = decodeBytes(readlinkSync(raw(path), 'buffer'));
    if (!target.endsWith(ending)) return path;
    path = target.startsWith('/') ? target : `${dirname(path)}/${target}`;
  }
  return start;
}
