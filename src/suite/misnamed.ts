import { inside } from '../files/paths.ts';
import { nearest } from '../text/nearest.ts';
import { HOOK_NAMES, needsScript, parseFileName, SCRIPT_ROLES, splitVariant } from './file-names.ts';
import type { Listing } from './listing.ts';
import type { Test } from './plan.ts';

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

/** Warnings for a suite's trees and options files that belong to none of its tests. Other such files fail as tests. */
export function orphanFiles({ directory, names, subdirectories }: Listing, tests: readonly Test[]): string[] {
  let owners: ReadonlySet<string> | undefined;
  return names.flatMap((name) => {
    if (!name.endsWith('.options') && !(subdirectories.has(name) && /\.(?:before|after)$/.test(name))) return [];
    const stem = name.slice(0, name.lastIndexOf('.'));
    if (
      (owners ??= new Set(tests.flatMap(fileStemsOf))).has(stem) ||
      subdirectories.has(name) === name.endsWith('.options')
    )
      return [];
    const { base = '', variant } = splitVariant(stem) ?? {};
    const cause = owners.has(base) ? `${base} has no variant ${variant}` : `there is no ${stem}.script`;
    const role = name.slice(stem.length);
    // The likely new name is that of a script without such a file.
    const candidates = [
      ...new Set(tests.filter(({ subject }) => subject.kind !== 'faulty').flatMap(fileStemsOf)),
    ].filter((each) => each !== base && !names.includes(each + role));
    const likely =
      (candidates.length === 1 && !owners.has(base) ? candidates[0] : undefined) ?? mostAlike(stem, candidates);
    const effect = role === '.after' ? ', so no files are checked' : '';
    const hint = likely === undefined ? '' : ` (did you mean ${likely}${role}?)`;
    const risk = role === '.options' ? '' : '; a script without a .before or .after does not start in DATADIR';
    return `${inside(directory, name)} is ignored${effect}: ${cause}${hint}${risk}`;
  });
}

/** A name that is a few edits away, or else the one that shares the most words with it. */
function mostAlike(stem: string, candidates: readonly string[]): string | undefined {
  const wordsOf = (name: string): string[] => name.toLowerCase().split(/[\W_]+/);
  const words = new Set(wordsOf(stem));
  const shared = (name: string): number => wordsOf(name).filter((word) => word !== '' && words.has(word)).length;
  const [best] = candidates.filter((name) => shared(name) > 0).sort((left, right) => shared(right) - shared(left));
  return nearest(stem, candidates, Math.max(2, Math.floor(stem.length / 4))) ?? best;
}

/** What the names of a test's files may start with. */
function fileStemsOf({ name, baseName, each }: Test): string[] {
  return each ? [each.script, each.script + name.slice(baseName.length)] : [name, baseName];
}

/** A warning for the hooks of a directory that has suites below it, but no tests of its own. */
export function unusedHooks({ directory, names, subdirectories }: Listing): string[] {
  const hooks = names.filter((name) => HOOK_NAMES.includes(name) && !subdirectories.has(name));
  if (hooks.length === 0) return [];
  const named = `${hooks.map((name) => inside(directory, name)).join(', ')} ${hooks.length > 1 ? 'are' : 'is'}`;
  return [`${named} not run: a hook serves only the tests in its own directory; link it into each suite below`];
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

const FOLDED_ALREADY = /^[ -@[-~]*$/;

/** Warnings for names in one directory that are the same name to the usual file systems of macOS and Windows. */
export function collisions(directory: string, names: readonly string[]): string[] {
  if (names.every((name) => FOLDED_ALREADY.test(name))) return [];
  const first = new Map<string, string>();
  return names.flatMap((name) => {
    const key = name.normalize('NFD').toLowerCase();
    const other = first.get(key) ?? name;
    first.set(key, other);
    if (other === name) return [];
    const both = `${inside(directory, other)} and ${inside(directory, name)}`;
    return other.normalize('NFD') === name.normalize('NFD')
      ? `${both} differ only in Unicode normalisation, so they collide on macOS; rename one`
      : `${both} differ only in case, so they collide on macOS and Windows; rename one`;
  });
}
