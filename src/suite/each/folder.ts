import { realpathSync } from 'node:fs';
import { extname } from 'node:path';
import { inside, statOrUndefined } from '../../files/paths.ts';
import { withoutEvidenceEnding, type FeatureFile } from '../feature-files.ts';
import { HOOK_NAMES, parseFileName, type TestFile } from '../file-names.ts';
import type { Listing } from '../listing.ts';
import { splitTwinName } from '../platforms.ts';
import { groupByStem, twinOf, type Files } from '../test-files.ts';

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
  /** Those of the scripts that look here. If there is any, a twin is no input. */
  readonly platforms = new Set<string>();
  /** The features' roles, such as `keys`, that a script which looks here uses. Such files are not inputs. */
  readonly rolesInUse = new Set<string>();
  readonly #featureFiles: readonly FeatureFile[];
  readonly #dotted = new Map<string, ReadonlySet<string>>();
  readonly #groups = new Map<string | undefined, Map<string, Files>>();

  constructor(listing: Listing, path: string, featureFiles: readonly FeatureFile[]) {
    this.#featureFiles = featureFiles;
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
        const file = this.parse(name, golden);
        return file?.role === 'stdout' && this.listing.subdirectories.has(name) ? undefined : file;
      });
    this.#groups.set(golden, groups);
    return groups;
  }

  /** What a name here is to an input. */
  parse(name: string, golden: string | undefined): TestFile | undefined {
    if (golden === undefined || golden.startsWith('.')) return parseInputFileName(name, golden);
    const [dotted, stems] = [parseInputFileName(name, `.${golden}`), this.#dottedStems(golden)];
    const file = dotted ? undefined : parseInputFileName(name, golden);
    return dotted ?? (file && !stems.has(withoutVariant(file.stem)) && !stems.has(stemOf(name)) ? file : undefined);
  }

  /** `bad.stderr`, or under --golden `bad.EXT` and `bad.EXT.stderr`. */
  fileName(stem: string, role: string, golden: string | undefined): string {
    if (golden === undefined) return `${stem}.${role}`;
    const dot = !golden.startsWith('.') && this.#dottedStems(golden).has(withoutVariant(stem)) ? '.' : '';
    return `${stem}${dot}${golden}${role === 'stdout' ? '' : `.${role}`}`;
  }

  /** 1.1.0 put a dot before a suffix such as `_results.txt` too. An input that has such a file goes on that way. */
  #dottedStems(golden: string): ReadonlySet<string> {
    let stems = this.#dotted.get(golden);
    if (!stems) {
      const files = this.listing.names.flatMap((name) => parseInputFileName(name, `.${golden}`) ?? []);
      stems = new Set(files.filter(({ role }) => role !== 'evidence').map(({ stem }) => withoutVariant(stem)));
      this.#dotted.set(golden, stems);
    }
    return stems;
  }

  isDirectory(name: string): boolean {
    const { subdirectories, links, directory } = this.listing;
    return (
      subdirectories.has(name) || (links.has(name) && statOrUndefined(inside(directory, name))?.isDirectory() === true)
    );
  }

  /** What the names of an input's files start with. A directory has no extension to lose. */
  stemOfInput(name: string): string {
    return this.isDirectory(name) ? name : stemOf(name);
  }

  /** The script here whose own files start with this stem. */
  scriptOf(stem: string): string | undefined {
    if (this.scriptsAreInputs) return undefined;
    return [stem, withoutVariant(stem)].map((each) => `${each}.script`).find((name) => this.names.has(name));
  }

  /** A test's files are not inputs. But `bad.stdin`, for example, counts as one if the glob ends in `.stdin`. */
  mayBeInput(name: string, glob: string): boolean {
    if (this.platforms.size > 0 && this.#isTwin(name)) return false;
    if (this.isDirectory(name)) return true;
    if (name === '.cmdtestrc' || /\.cmdtest-\d+(?:-\d+\.tmp|\.old)$/.test(name)) return false;
    if (HOOK_NAMES.includes(name) && !this.scriptsAreInputs && this.listing.names.some(isScript)) return false;
    for (const golden of this.goldens.keys())
      if (golden !== undefined && NEVER_INPUTS.test(this.parse(name, golden)?.role ?? '')) return false;
    const kind = this.#featureFiles.find(({ role, golden }) =>
      (golden ? withoutEvidenceEnding(name) : name).endsWith(`.${role}`),
    );
    if (kind && (this.rolesInUse.has(kind.role) || (kind.ifUnused && this.scriptOf(stemOf(name)) !== undefined)))
      return false;
    const file = parseFileName(name);
    if (!file) return true;
    if (NEVER_INPUTS.test(file.role) || this.scriptOf(file.stem) !== undefined) return false;
    // As a plain file, `bad.before` is no tree.
    return file.role === 'before' || file.role === 'after' || glob.endsWith(`.${file.role}`);
  }

  #isTwin(name: string): boolean {
    const plain = splitTwinName(name)?.name;
    if (plain === undefined) return false;
    const isOfFeature = [...this.rolesInUse].some((role) => withoutEvidenceEnding(plain).endsWith(`.${role}`));
    return (
      isOfFeature ||
      [undefined, ...this.goldens.keys()].some((golden) => twinOf(name, (each) => this.parse(each, golden)))
    );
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

// The names of an input's files. `golden` is the suffix of --golden, if that is given.

/** `bad` for `bad.c`. */
export function stemOf(input: string): string {
  return input.slice(0, input.length - extname(input).length);
}

function parseInputFileName(name: string, golden: string | undefined): TestFile | undefined {
  if (golden === undefined) return parseFileName(name);
  const before = (text: string, ending: string): string | undefined =>
    text.endsWith(ending) ? text.slice(0, -ending.length) : undefined;
  const file = parseFileName(name);
  const stem = file && file.role !== 'stdout' ? before(file.stem, golden) : undefined;
  if (file && stem !== undefined) return { stem, role: file.role };
  const ofStdout = before(name, golden);
  if (ofStdout !== undefined) return { stem: ofStdout, role: 'stdout' };
  const ofEvidence = before(name, `${golden}-actual`) ?? before(name, `${golden}-diff`);
  return ofEvidence === undefined ? undefined : { stem: ofEvidence, role: 'evidence' };
}

/** As the user writes it. */
export function goldenFlag(golden: string): string {
  return `--golden ${golden.replace(/^\.(?![_-])/, '')}`;
}

/** `foo` for `foo@bar`. */
export function withoutVariant(stem: string): string {
  return stem.replace(/(?!^)@[^@]*$/, '');
}
