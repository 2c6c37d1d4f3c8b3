import { lstatSync, type Stats } from 'node:fs';
import { entriesIn, raw } from './raw-names.ts';

/** All that is below a directory, by its path from there, each directory first. It follows no symlink below the top. */
export function* walk(top: string, prefix = ''): Generator<[string, Stats]> {
  for (const [name] of entriesIn(`${top}/${prefix}`)) {
    const stats = lstatSync(raw(`${top}/${prefix}${name}`));
    yield [prefix + name, stats];
    if (stats.isDirectory()) yield* walk(top, `${prefix}${name}/`);
  }
}
