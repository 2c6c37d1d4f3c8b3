import { basename, dirname, resolve } from 'node:path';
import { isAbandonedScratch } from '../files/atomic.ts';
import { inside, statOrUndefined } from '../files/paths.ts';
import { UserError } from '../text/user-error.ts';
import { collisions } from './collisions.ts';
import type { Claims } from './each/claims.ts';
import { parseAsideName, parseFileName } from './file-names.ts';
import { isKeysName, keysFileOf } from './keys.ts';
import { isSuite, layoutOf, SCRIPT_LAYOUT } from './layouts.ts';
import { listingOnce, type Listing } from './listing.ts';
import { makeSuite } from './make-suite.ts';
import { misnamedFiles, orphanFiles } from './misnamed.ts';
import { ownerAt, ownersAbove } from './owners.ts';
import type { Suite, Test } from './plan.ts';
import { searchFrom, type Search } from './search.ts';
import { resolveTarget, testsNamedBy, type Target } from './target.ts';
import { groupByStem } from './test-files.ts';

export const DEFAULT_PATH = 'tests';

/** Gives suites and tests that were made from documents the ids and names by which the user knows them. */
export interface DocumentNames {
  ofSuite(suite: Suite): Suite;
  ofTest(test: Test): Test;
}

/** What is under the PATHs of a command line. A suite that is reached twice counts once. */
export class Discovery {
  /** The tests that the PATHs name, in order. */
  readonly named = new Set<Test>();
  /** What runs that were killed left unfinished. */
  readonly leftovers: string[] = [];
  /** Directories of cases that a PATH names, and that can't run for want of --command. */
  readonly unrunnable: string[] = [];
  /** Where --each has looked for inputs. */
  readonly inputDirectories: string[] = [];
  readonly #search: Search;
  readonly #identity: DocumentNames | undefined;
  readonly #byDirectory = new Map<string, readonly Test[]>();
  readonly #loaded = new Map<string, readonly Test[]>();
  readonly #searched: Listing[] = [];
  readonly #lookedAbove = new Set<string>();
  #hasKeysName = false;
  /** Undefined until a script has --each. */
  #claims: Claims | undefined;

  static async of(
    paths: readonly string[],
    search: Omit<Search, 'list'>,
    identity?: DocumentNames,
  ): Promise<Discovery> {
    const list = listingOnce();
    const discovery = new Discovery({ ...search, list }, identity);
    for (const target of paths.map((path) => resolveTarget(path, list))) {
      for (const test of await discovery.#testsUnder(target, true)) discovery.named.add(test);
    }
    await discovery.#warnOfUnusedKeys();
    return discovery;
  }

  private constructor(search: Search, identity: DocumentNames | undefined) {
    this.#identity = identity;
    this.#search = search;
  }

  /** Every test of the suites that have been read, suite by suite. */
  get tests(): Test[] {
    return [...this.#byDirectory.values()].flat();
  }

  /** The tests at a path, which need not be under the PATHs. */
  lookUp(path: string): Promise<Test[]> {
    return this.#testsUnder(resolveTarget(path, this.#search.list), false);
  }

  /** All the evidence under the PATHs, that of deleted tests too. */
  evidence(): string[] {
    const inDirectories = this.#searched
      .map((listing) => this.#withoutInputs(listing))
      .flatMap((listing) => [
        ...groupByStem(listing, (layoutOf(listing) ?? SCRIPT_LAYOUT).parserFor(listing)).values(),
      ]);
    const ofInputs = this.#searched.flatMap((listing) => this.#claims?.evidenceBelow(listing) ?? []);
    const paths = [...[...inDirectories, ...this.named].flatMap(({ evidence }) => evidence), ...ofInputs];
    return [...new Map(paths.map((path) => [resolve(this.#search.cwd, path), path])).values()];
  }

  async #testsUnder(target: Target, isPath: boolean): Promise<Test[]> {
    const { leaf } = target;
    await this.#loadOwners(target.listing);
    if (leaf !== undefined) return this.#testsOfLeaf(target, leaf);
    const [directory, name] = [dirname(target.path), basename(target.path)];
    const ofTree = this.#claims && parseFileName(name) && this.#claims.testsOfFile(this.#search.list(directory), name);
    if (ofTree?.length) return this.#admit(ofTree);

    const listings = await searchFrom(target.listing, this.#search, {
      learnFrom: (listing) => this.#load(listing),
      without: (listing) => this.#withoutInputs(listing),
    });
    if (isPath) this.#searched.push(...listings);
    if (!listings.some((each) => layoutOf(each))) await this.#loadDefaultSuite();
    const inSuites = listings.flatMap((each) => this.#testsIn(each));
    const ofInputs = this.#admit(this.#claims?.testsBelow(target.listing) ?? []);
    const tests = ofInputs.length > 0 ? [...new Set([...inSuites, ...ofInputs])] : inSuites;
    for (const each of listings.filter((listing) => this.#lacksCommand(listing))) {
      if (isPath && each === target.listing && tests.length === 0) this.unrunnable.push(each.directory);
      else this.#search.warn(needsCommand(each.directory));
    }
    return tests;
  }

  async #testsOfLeaf(target: Target, leaf: string): Promise<Test[]> {
    const { listing } = target;
    const ofInput = (): Test[] => this.#claims?.testsOfFile(listing, leaf) ?? [];
    await this.#load(listing);
    if (ofInput().length === 0 && !layoutOf(listing) && statOrUndefined(target.path)) await this.#loadDefaultSuite();
    if (ofInput().length > 0) return this.#admit(ofInput());
    const ofKeys = isKeysName(leaf) ? this.#testsPressing(listing, leaf) : [];
    if (ofKeys.length > 0) return this.#admit(ofKeys);
    if (this.#lacksCommand(listing) && listing.directory !== '.') throw new UserError(needsCommand(listing.directory));
    return testsNamedBy(target, layoutOf(listing) ? this.#testsIn(listing) : []);
  }

  #testsPressing({ realPath }: Listing, name: string): Test[] {
    return [...this.#loaded.values()].flat().filter((test) => {
      const path = test.settings.tty && keysFileOf(test);
      return path !== undefined && basename(path) === name && this.#search.list(dirname(path)).realPath === realPath;
    });
  }

  async #warnOfUnusedKeys(): Promise<void> {
    const { tests } = this;
    // The tests of a document have no files that the user could rename.
    if (this.#identity || !(this.#hasKeysName || tests.some(({ settings }) => settings.tty))) return;
    const { unusedKeys } = await import('./unused-keys.ts');
    for (const warning of unusedKeys(tests, this.#search.list)) this.#search.warn(warning);
  }

  /** A PATH may be an input, whose suite is elsewhere. */
  async #loadOwners(listing: Listing): Promise<void> {
    if (this.#identity || this.#lookedAbove.has(listing.realPath)) return;
    this.#lookedAbove.add(listing.realPath);
    for (const owner of ownersAbove(listing, this.#search).reverse()) await this.#load(owner);
  }

  /** For inputs that are not below their suite, this is the one place to guess. */
  async #loadDefaultSuite(): Promise<void> {
    for (const owner of ownerAt(DEFAULT_PATH, this.#search)) await this.#load(owner);
  }

  /** Makes the suites of these tests part of the run. */
  #admit(tests: Test[]): Test[] {
    for (const { directory } of new Set(tests.map(({ suite }) => suite))) this.#testsIn(this.#search.list(directory));
    return tests;
  }

  #withoutInputs(listing: Listing): Listing {
    return this.#claims?.without(listing) ?? listing;
  }

  #lacksCommand(whole: Listing): boolean {
    const listing = this.#withoutInputs(whole);
    return layoutOf(listing) !== undefined && !isSuite(listing, this.#search.source);
  }

  /** Works out a directory's tests. What is amiss there is said later, when all the inputs are known. */
  async #load(whole: Listing): Promise<void> {
    if (this.#loaded.has(whole.realPath)) return;
    this.#loaded.set(whole.realPath, []);
    const { cwd, source } = this.#search;
    const listing = this.#withoutInputs(whole);
    const layout = layoutOf(listing);
    if (!layout || !isSuite(listing, source)) return;
    const plain = makeSuite(listing, source.forDirectory(listing.directory), cwd, layout.dataDirAlias);
    const suite = this.#identity?.ofSuite(plain) ?? plain;
    this.#hasKeysName ||= listing.names.some(isKeysName);
    let tests = layout.tests(listing, suite, source);
    if (tests.some(({ settings }) => settings.each.length > 0)) {
      const { Claims, expandEach } = await import('./each/expand.ts');
      const expanded = expandEach(whole, suite, tests, (this.#claims ??= new Claims()), this.#search);
      tests = expanded.tests;
      for (const folder of expanded.folders) {
        this.#hasKeysName ||= folder.names.some(isKeysName);
        this.inputDirectories.push(folder.realPath);
        if (folder.realPath !== whole.realPath) this.#noteLeftovers(folder);
      }
    }
    this.#loaded.set(whole.realPath, tests);
  }

  #testsIn(listing: Listing): readonly Test[] {
    const tests = this.#byDirectory.get(listing.realPath) ?? this.#read(listing);
    this.#byDirectory.set(listing.realPath, tests);
    return tests;
  }

  #read(whole: Listing): readonly Test[] {
    const [{ source, warn }, identity] = [this.#search, this.#identity];
    const listing = this.#withoutInputs(whole);
    const layout = layoutOf(listing);
    this.#noteLeftovers(whole);
    for (const warning of misnamedFiles(listing, layout === SCRIPT_LAYOUT)) warn(warning);
    if (!layout || !isSuite(listing, source)) return [];
    let tests = this.#loaded.get(whole.realPath) ?? [];
    if (layout === SCRIPT_LAYOUT) {
      if (listing !== whole) {
        // Until the inputs were known, their golden files looked like tests that lack a script.
        const stems = groupByStem(listing, parseFileName);
        tests = tests.filter(({ each, baseName }) => each ?? stems.has(baseName));
      }
      orphanFiles(listing, tests).forEach((warning) => warn(warning));
    }
    if (identity) return tests.map((test) => identity.ofTest(test));
    const names = tests.map(({ name }) => name);
    collisions(listing.directory, names).forEach((warning) => warn(warning));
    return tests;
  }

  #noteLeftovers({ directory, names }: Listing): void {
    for (const name of names) {
      if (name.startsWith('.') && (isAbandonedScratch(name) || parseAsideName(name)))
        this.leftovers.push(inside(directory, name));
    }
  }
}

export function needsCommand(directory: string): string {
  return `${directory} has no scripts, but files such as args, stdin or stdout; to run them, name the program with --command`;
}
