import { basename } from 'node:path';
import { inside } from '../../files/paths.ts';
import { UserError } from '../../text/user-error.ts';
import type { Listing } from '../listing.ts';
import type { Test } from '../plan.ts';
import type { Folder } from './folder.ts';

/** The files that belong to inputs, in all the suites that have been read. Directories go by their real paths. */
export class Claims {
  /** The -actual and -diff files in each directory of inputs, those of inputs that have gone too. */
  readonly evidence = new Map<string, string[]>();
  readonly #tests = new Map<string, Map<string, Test[]>>();
  readonly #writers = new Map<string, string>();
  readonly #inputs = new Set<string>();

  /** Hides these files from the rest of discovery. Giving one of them as a PATH selects `test`. */
  claim({ listing }: Folder, paths: readonly string[], test?: Test): void {
    const byName = this.#tests.get(listing.realPath) ?? new Map<string, Test[]>();
    this.#tests.set(listing.realPath, byName);
    for (const name of paths.map((path) => basename(path)))
      byName.set(name, [...(byName.get(name) ?? []), ...(test ? [test] : [])]);
  }

  has({ listing }: Folder, path: string): boolean {
    return this.#tests.get(listing.realPath)?.has(basename(path)) ?? false;
  }

  /** Throws if another test would write a golden file of that name too. */
  reserve({ listing }: Folder, name: string, id: string): void {
    const key = inside(listing.realPath, name);
    const other = this.#writers.get(key) ?? id;
    if (other !== id) throw sharing(other, id, inside(listing.directory, name));
    this.#writers.set(key, id);
  }

  addInput(realPath: string): void {
    this.#inputs.add(realPath);
  }

  isInput(realPath: string | undefined): boolean {
    return realPath !== undefined && this.#inputs.has(realPath);
  }

  /** The listing itself, if none of its files is claimed. */
  without(listing: Listing): Listing {
    const claimed = this.#tests.get(listing.realPath);
    return claimed ? { ...listing, names: listing.names.filter((name) => !claimed.has(name)) } : listing;
  }

  testsOfFile({ realPath }: Listing, name: string): Test[] {
    return this.#tests.get(realPath)?.get(name) ?? [];
  }

  testsBelow({ realPath }: Listing): Test[] {
    const below = [...this.#tests].filter(([directory]) => isWithin(directory, realPath));
    return [...new Set(below.flatMap(([, byName]) => [...byName.values()].flat()))];
  }

  evidenceBelow({ realPath }: Listing): string[] {
    return [...this.evidence].flatMap(([directory, paths]) => (isWithin(directory, realPath) ? paths : []));
  }
}

export function sharing(one: string, other: string, path: string): UserError {
  return new UserError(
    `${one} and ${other} would share the golden file ${path}; rename an input, or give each script its own --golden EXT`,
  );
}

function isWithin(path: string, directory: string): boolean {
  return `${path}/`.startsWith(inside(directory, ''));
}
