import { chmodSync, lchownSync, lstatSync } from 'node:fs';
import { codeOf } from './errors.ts';
import { raw } from './raw-names.ts';

export interface Owner {
  readonly uid: number;
  readonly gid: number;
}

export interface Permissions extends Owner {
  readonly mode: number;
}

/** The mode comes last, because a change of owner clears some of its bits. */
export function setPermissions(path: string, permissions: Permissions): void {
  setOwner(path, permissions);
  chmodSync(raw(path), permissions.mode);
}

/** As far as we may: only root gives a file away, but anyone may hand it to a group of their own. */
export function setOwner(path: string, { uid, gid }: Owner): void {
  const now = lstatSync(raw(path));
  if (now.uid === uid && now.gid === gid) return;
  for (const owner of [uid, -1]) {
    try {
      return lchownSync(raw(path), owner, gid);
    } catch (error) {
      if (!['EPERM', 'EINVAL', 'ENOTSUP', 'EACCES'].includes(codeOf(error) ?? '')) throw error;
    }
  }
}
