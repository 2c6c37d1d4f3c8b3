import { accessSync, constants, statSync, type Stats } from 'node:fs';
import { resolve } from 'node:path';

/** Joins without normalising: scripts see their directory in `$0` the way the user spelled it. */
export function inside(directory: string, name: string): string {
  return directory.endsWith('/') ? directory + name : `${directory}/${name}`;
}

/** What a path leads to, or undefined if it can't be reached. */
export function statOrUndefined(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** False if either could not be reached. */
export function isSameFile(left: Stats | undefined, right: Stats | undefined): boolean {
  return left !== undefined && left.ino === right?.ino && left.dev === right.dev;
}

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Finds a program as a shell would. */
export function findProgram(name: string, searchPath: string | undefined): string | undefined {
  const candidates = name.includes('/') ? [name] : (searchPath ?? '').split(':').map((dir) => resolve(dir, name));
  return candidates.find((path) => statOrUndefined(path)?.isFile() && isExecutable(path));
}
