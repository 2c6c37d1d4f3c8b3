import { writeAtomically } from '../files/atomic.ts';
import type { Content } from '../files/content.ts';
import { statOrUndefined } from '../files/paths.ts';
import type { Golden } from '../suite/plan.ts';

/** Writes a golden file or its evidence, with the mode and owner of the file that the test has so far. */
export function writeLike({ source, target }: Golden, path: string, content: Content): void {
  const old = statOrUndefined(target) ?? (source === undefined ? undefined : statOrUndefined(source));
  const permissions = old?.isFile() ? { mode: old.mode & 0o777, uid: old.uid, gid: old.gid } : undefined;
  writeAtomically(path, content, { durable: path === target, permissions });
}
