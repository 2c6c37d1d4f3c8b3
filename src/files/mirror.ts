import { lstatSync, readlinkSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { decodeBytes } from '../text/bytes.ts';
import { orUndefined } from './errors.ts';
import { raw } from './paths.ts';

const MAX_HOPS = 8;

/**
 * Follows mirror symlinks to the original of `top/below`. Bazel's runfiles and `cp -rs` mirror a directory with one
 * symlink for each file. Such a link is recognised by a target that ends like its own path: `a.before/list ->
 * /source/a.before/list`. The original may itself be a symlink that the user made. For anything but a mirror link, this
 * returns `top/below`.
 */
export function originalOf(top: string, below: string): string {
  const [start, ending] = [`${top}/${below}`, `/${basename(top)}/${below}`];
  let path = start;
  for (let hops = 0; hops < MAX_HOPS; hops++) {
    const stats = orUndefined(() => lstatSync(raw(path)));
    if (stats === undefined) break;
    if (!stats.isSymbolicLink()) return path;
    const target = decodeBytes(readlinkSync(raw(path), 'buffer'));
    if (!target.endsWith(ending)) return path;
    path = target.startsWith('/') ? target : `${dirname(path)}/${target}`;
  }
  return start;
}
