import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';

/** Whether every user may enter this directory, or run this file. */
export function isPublic(path) {
  if (!existsSync(path)) return false;
  const real = realpathSync(path);
  return (statSync(real).mode & 0o001) !== 0 && (real === '/' || isPublic(dirname(real)));
}
