import { inside } from '../files/paths.ts';
import { HOOK_NAMES, needsScript, parseFileName } from './file-names.ts';
import type { Listing } from './listing.ts';

/** Warnings for files that look as if they were meant for a test, and that no test will read. */
export function misnamedFiles({ directory, names }: Listing, isSuite: boolean): string[] {
  const warnings: string[] = [];
  for (const name of names) {
    const file = parseFileName(name);
    const path = inside(directory, name);
    if (file) {
      if (!isSuite && needsScript(file.role)) warnings.push(`${path} has no ${file.stem}.script`);
      continue;
    }
    const meant = inLowerCase(name, isSuite);
    if (meant !== undefined && !names.includes(meant)) warnings.push(`${path} is ignored (did you mean ${meant}?)`);
  }
  return warnings;
}

function inLowerCase(name: string, isSuite: boolean): string | undefined {
  const lower = name.replace(/[^.]*$/, (suffix) => suffix.toLowerCase());
  return lower !== name && (parseFileName(lower) || (isSuite && HOOK_NAMES.includes(lower))) ? lower : undefined;
}
