import { basename, dirname } from 'node:path';
import { parseKeysFile } from '../features/terminal/keys-file.ts';
import { readLimited } from '../files/content.ts';
import { inside } from '../files/paths.ts';
import { didYouMean, nearest } from '../text/nearest.ts';
import { MIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import { isKeysName, keysPathsOf } from './keys.ts';
import type { Lister } from './listing.ts';
import type { Test } from './plan.ts';

/** Warnings for files that look as if they held the keys of one of these tests, and that nobody will press. */
export function unusedKeys(tests: readonly Test[], list: Lister): string[] {
  // By real directory, and then by the name that a keys file would have there.
  const places = new Map<string, { directory: string; readers: Map<string, Test[]> }>();
  const inputs = new Set<string>();
  for (const test of tests) {
    const input = test.each?.input?.path;
    if (input !== undefined) inputs.add(inside(list(dirname(input)).realPath, basename(input)));
    for (const path of new Set(keysPathsOf(test))) {
      const { realPath, directory } = list(dirname(path));
      const place = places.get(realPath) ?? { directory, readers: new Map<string, Test[]>() };
      places.set(realPath, place);
      const readers = place.readers.get(basename(path)) ?? [];
      place.readers.set(basename(path), readers);
      readers.push(test);
    }
  }
  return [...places].flatMap(([realPath, { directory, readers }]) => {
    const { names, subdirectories } = list(directory);
    const pressed = new Set(
      [...readers].filter(([, its]) => its.some(({ settings }) => settings.tty)).map(([name]) => name),
    );
    const present = new Set(names);
    const absent = new Set([...pressed].filter((name) => !present.has(name)));
    return names.flatMap((name) => {
      if (pressed.has(name) || subdirectories.has(name) || inputs.has(inside(realPath, name))) return [];
      const path = inside(directory, name);
      if (readers.has(name)) return readsLikeKeys(path) ? `${path} is ignored: keys are pressed only under --tty` : [];
      if (pressed.size === 0) return [];
      if (isKeysName(name)) return `${path} is ignored: it belongs to no test${didYouMean(name, absent)}`;
      const [, stem, suffix = ''] = /^(.+?)\.([a-z]+)(?:\.txt)?$/is.exec(name) ?? [];
      const isSlip = absent.has(`${stem}.keys`) && nearest(suffix.toLowerCase(), ['keys'], 1) !== undefined;
      // `foo.key` is also what people call a private key.
      return isSlip && (suffix !== 'key' || readsLikeKeys(path))
        ? `${path} is ignored (did you mean ${stem}.keys?)`
        : [];
    });
  });
}

function readsLikeKeys(path: string): boolean {
  try {
    return parseKeysFile(readLimited(path, MIB), path).length > 0;
  } catch (error) {
    if (error instanceof UserError) return false;
    throw error;
  }
}
