import { inside } from '../files/paths.ts';
import { nearest } from '../text/nearest.ts';
import { HOOK_NAMES, needsScript, parseFileName, SCRIPT_ROLES } from './file-names.ts';
import type { Listing } from './listing.ts';

/** Warnings for files that look as if they were meant for a test, and that no test will read. */
export function misnamedFiles({ directory, names }: Listing, isSuite: boolean): string[] {
  const warnings: string[] = [];
  let present: ReadonlySet<string> | undefined;
  const exists = (name: string): boolean => (present ??= new Set(names)).has(name);
  for (const name of names) {
    const file = parseFileName(name);
    if (file) {
      if (!isSuite && needsScript(file.role)) warnings.push(`${inside(directory, name)} has no ${file.stem}.script`);
      continue;
    }
    const meant = inLowerCase(name, isSuite) ?? misspelt(name, isSuite, exists);
    if (meant !== undefined && !exists(meant))
      warnings.push(`${inside(directory, name)} is ignored (did you mean ${meant}?)`);
  }
  return warnings;
}

function inLowerCase(name: string, isSuite: boolean): string | undefined {
  const lower = name.replace(/[^.]*$/, (suffix) => suffix.toLowerCase());
  return lower !== name && (parseFileName(lower) || (isSuite && HOOK_NAMES.includes(lower))) ? lower : undefined;
}

/** One slip of the finger, or the .txt that an editor adds. A digit or a plural more is how people name fixtures. */
function misspelt(name: string, isSuite: boolean, exists: (name: string) => boolean): string | undefined {
  const [, stem, suffix = '', added] = /^(?:(.+?)\.)?([a-z_-]{4,})(\.txt)?$/.exec(name) ?? [];
  const known: readonly string[] = stem === undefined ? HOOK_NAMES : SCRIPT_ROLES;
  const meant = nearest(suffix, known, added ? 0 : 1);
  if (meant === undefined || suffix === `${meant}s`) return undefined;
  if (stem === undefined) return isSuite && !added ? meant : undefined;
  return meant === 'script' || exists(`${stem}.script`) ? `${stem}.${meant}` : undefined;
}
