import { realpathSync } from 'node:fs';
import { inside } from '../../files/paths.ts';
import { HOOK_NAMES, parseFileName } from '../file-names.ts';
import type { Listing } from '../listing.ts';
import { groupByStem, type Files } from '../test-files.ts';
import { parseInputFileName, stemOf, withoutVariant } from './naming.ts';

const NEVER_INPUTS = /^(?:std(?:out|err)(?:-pattern)?|exit|evidence)$/;

/** A directory in which one suite looks for inputs. */
export class Folder {
  readonly listing: Listing;
  readonly names: ReadonlySet<string>;
  /** Its path from the suite. */
  readonly path: string;
  /** Each --golden under which a script looks here, with the first such script. */
  readonly goldens = new Map<string | undefined, string>();
  /** Whether its `.script` files are inputs, so that it is no suite. */
  scriptsAreInputs = false;
  /** Whether a script with --tty looks here, so that `.keys` files are not inputs. */
  hasTerminal = false;
  readonly #groups = new Map<string | undefined, Map<string, Files>>();

  constructor(listing: Listing, path: string) {
    this.listing = listing;
    this.names = new Set(listing.names);
    this.path = path;
  }

  get isBelowSuite(): boolean {
    return this.path !== '.' && !this.isOutsideSuite;
  }

  get isOutsideSuite(): boolean {
    return this.path.split('/')[0] === '..';
  }

  fromSuite(name: string): string {
    return this.path === '.' ? name : `${this.path}/${name}`;
  }

  groups(golden: string | undefined): ReadonlyMap<string, Files> {
    const groups =
      this.#groups.get(golden) ??
      groupByStem(this.listing, (name) => {
        const file = parseInputFileName(name, golden);
        return file?.role === 'stdout' && this.listing.subdirectories.has(name) ? undefined : file;
      });
    this.#groups.set(golden, groups);
    return groups;
  }

  /** The script here whose own files start with this stem. */
  scriptOf(stem: string): string | undefined {
    if (this.scriptsAreInputs) return undefined;
    return [stem, withoutVariant(stem)].map((each) => `${each}.script`).find((name) => this.names.has(name));
  }

  /** A name such as `bad.stdin` is an input only for a glob that ends in that very extension. */
  mayBeInput(name: string, glob: string): boolean {
    if (name === '.cmdtestrc' || /\.cmdtest-\d+(?:-\d+\.tmp|\.old)$/.test(name)) return false;
    if (HOOK_NAMES.includes(name) && !this.scriptsAreInputs && this.listing.names.some(isScript)) return false;
    for (const golden of this.goldens.keys())
      if (golden !== undefined && NEVER_INPUTS.test(parseInputFileName(name, golden)?.role ?? '')) return false;
    if (name.endsWith('.keys') && (this.hasTerminal || this.scriptOf(stemOf(name)) !== undefined)) return false;
    const file = parseFileName(name);
    if (!file) return true;
    if (NEVER_INPUTS.test(file.role) || this.scriptOf(file.stem) !== undefined) return false;
    // As a plain file, `bad.before` is no tree.
    return file.role === 'before' || file.role === 'after' || glob.endsWith(`.${file.role}`);
  }

  /** Where a name here really is, or undefined for a link that leads nowhere. Only a link costs a system call. */
  realPathOf(name: string): string | undefined {
    const path = inside(this.listing.realPath, name);
    try {
      return this.listing.links.has(name) ? realpathSync.native(path) : path;
    } catch {
      return undefined;
    }
  }
}

function isScript(name: string): boolean {
  return name.endsWith('.script');
}
