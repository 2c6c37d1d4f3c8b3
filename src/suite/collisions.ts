import { inside } from '../files/paths.ts';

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
