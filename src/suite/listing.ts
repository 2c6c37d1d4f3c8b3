import { readdirSync, realpathSync } from 'node:fs';
import { explainingErrors } from '../files/errors.ts';
import { byCodePoint } from '../text/order.ts';

/** One reading of a directory, from which all that is known of its tests is worked out. */
export interface Listing {
  readonly directory: string;
  readonly realPath: string;
  /** In code-point order. */
  readonly names: readonly string[];
  /** Those of the names that are directories, and not symlinks to one. */
  readonly subdirectories: ReadonlySet<string>;
  readonly links: ReadonlySet<string>;
}

export type Lister = (directory: string) => Listing;

/** Reads each directory once, however often and under whatever spelling it is asked for. */
export function listingOnce(): Lister {
  const known = new Map<string, Listing>();
  return (directory) => {
    const realPath = realPathOf(directory);
    const listing = known.get(realPath) ?? listDirectory(directory, realPath);
    known.set(realPath, listing);
    return listing.directory === directory ? listing : { ...listing, directory };
  };
}

export function listDirectory(directory: string, realPath = realPathOf(directory)): Listing {
  const entries = explainingErrors(`read ${directory}`, () => readdirSync(directory, { withFileTypes: true }));
  const names: string[] = [];
  const subdirectories = new Set<string>();
  const links = new Set<string>();
  for (const entry of entries) {
    // Emacs' lock files and macOS' metadata files end like the file that they shadow.
    if (entry.name.startsWith('.#') || entry.name.startsWith('._')) continue;

    names.push(entry.name);
    if (entry.isDirectory()) subdirectories.add(entry.name);
    else if (entry.isSymbolicLink()) links.add(entry.name);
  }
  return { directory, realPath, names: names.sort(byCodePoint), subdirectories, links };
}

function realPathOf(directory: string): string {
  return explainingErrors(`read ${directory}`, () => realpathSync.native(directory));
}
