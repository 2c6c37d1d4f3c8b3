import { readdirSync } from 'node:fs';
import { trying } from '../files/errors.ts';
import { byCodePoint } from '../text/order.ts';

/** One reading of a directory, from which all that is known of its tests is worked out. */
export interface Listing {
  readonly directory: string;
  /** In code-point order. */
  readonly names: readonly string[];
  /** Those of the names that are directories, and not symlinks to one. */
  readonly subdirectories: ReadonlySet<string>;
}

export function listDirectory(directory: string): Listing {
  const entries = trying(`read ${directory}`, () => readdirSync(directory, { withFileTypes: true }));
  const names: string[] = [];
  const subdirectories = new Set<string>();
  for (const entry of entries) {
    // Emacs' lock files and macOS' metadata files end like the file that they shadow.
    if (entry.name.startsWith('.#') || entry.name.startsWith('._')) continue;

    names.push(entry.name);
    if (entry.isDirectory()) subdirectories.add(entry.name);
  }
  return { directory, names: names.sort(byCodePoint), subdirectories };
}
