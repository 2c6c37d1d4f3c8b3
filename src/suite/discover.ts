import { lstatSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import { inside, statOrUndefined } from '../files/paths.ts';
import { asPath } from '../text/shell.ts';
import { UserError } from '../text/user-error.ts';
import { hasRole } from './feature-files.ts';
import { isSuite, layoutOf, SCRIPT_LAYOUT } from './layouts.ts';
import { listingOnce, type Listing } from './listing.ts';
import type { Test } from './plan.ts';
import { isOpenToAll, listIfReadable, ownerAt, ownersAbove, searchFrom, type Search } from './search.ts';
import { SuiteReader, type DocumentNames } from './suite-reader.ts';
import { noSuchTest, resolveTarget, testsNamedBy, type Target } from './target.ts';
import { groupByStem } from './test-files.ts';

export const DEFAULT_PATH = 'tests';

/** Finds the tests that the PATHs of a command line name. A suite that is reached twice counts once. */
export class Discovery {
  /** The tests that the PATHs name, in order. */
  readonly named = new Set<Test>();
  /** Directories of cases that a PATH names, and that can't run without --command. */
  readonly unrunnable: string[] = [];
  readonly #search: Search;
  readonly #reader: SuiteReader;
  readonly #isOfDocuments: boolean;
  readonly #searched: Listing[] = [];
  readonly #lookedAbove = new Set<string>();

  static async of(
    paths: readonly string[],
    search: Omit<Search, 'list'>,
    documentNames?: DocumentNames,
  ): Promise<Discovery> {
    const list = listingOnce();
    const discovery = new Discovery({ ...search, list }, documentNames);
    for (const target of paths.map((path) => resolveTarget(path, list))) {
      for (const test of await discovery.#testsUnder(target, true)) discovery.named.add(test);
    }
    await discovery.#reader.warnOfUnusedFeatureFiles();
    return discovery;
  }

  private constructor(search: Search, documentNames: DocumentNames | undefined) {
    this.#search = search;
    this.#reader = new SuiteReader(search, documentNames);
    this.#isOfDocuments = documentNames !== undefined;
  }

  /** Every test of the suites that have been read, named or not. */
  get tests(): Test[] {
    return this.#reader.tests;
  }

  get leftovers(): readonly string[] {
    return this.#reader.leftovers;
  }

  get inputDirectories(): readonly string[] {
    return this.#reader.inputDirectories;
  }

  /** The tests at a path, which need not be under the PATHs. */
  lookUp(path: string): Promise<Test[]> {
    return this.#testsUnder(resolveTarget(path, this.#search.list), false);
  }

  /** All the -actual and -diff files under the PATHs, those of deleted tests too. */
  evidence(): string[] {
    const inDirectories = this.#searched
      .map((listing) => this.#reader.withoutInputs(listing))
      .flatMap((listing) => [
        ...groupByStem(listing, (layoutOf(listing) ?? SCRIPT_LAYOUT).parserFor(listing)).values(),
      ]);
    const ofInputs = this.#searched.flatMap((listing) => this.#reader.claims?.evidenceBelow(listing) ?? []);
    const paths = [...[...inDirectories, ...this.named].flatMap(({ evidence }) => evidence), ...ofInputs];
    return [...new Map(paths.map((path) => [resolve(this.#search.cwd, path), path])).values()];
  }

  /** `isPath` is false for a target of --needs. */
  async #testsUnder(target: Target, isPath: boolean): Promise<Test[]> {
    const reader = this.#reader;
    await this.#loadOwners(target.listing);
    if (target.leaf !== undefined) return this.#testsOfFile(target, target.leaf);
    const [directory, name] = [dirname(target.path), basename(target.path)];
    // The directory may be an input, or an input's tree.
    const ofInput = reader.claims?.testsOfFile(this.#search.list(directory), name);
    if (ofInput?.length) return this.#withTheirSuites(ofInput);

    const listings = await searchFrom(target.listing, this.#search, reader);
    if (isPath) this.#searched.push(...listings);
    if (!listings.some((each) => layoutOf(each))) await this.#loadDefaultSuite();
    const inSuites = listings.flatMap((each) => reader.testsIn(each));
    const ofInputs = this.#withTheirSuites(reader.claims?.testsBelow(target.listing) ?? []);
    const tests = ofInputs.length > 0 ? [...new Set([...inSuites, ...ofInputs])] : inSuites;
    for (const each of listings.filter((listing) => this.#lacksCommand(listing))) {
      if (isPath && each === target.listing && tests.length === 0) this.unrunnable.push(each.directory);
      else this.#search.warn(needsCommand(each.directory));
    }
    return tests;
  }

  async #testsOfFile(target: Target, name: string): Promise<Test[]> {
    const [{ listing }, reader] = [target, this.#reader];
    const ofInput = (): Test[] => reader.claims?.testsOfFile(listing, name) ?? [];
    await reader.load(listing);
    if (ofInput().length === 0 && !layoutOf(listing) && statOrUndefined(target.path)) await this.#loadDefaultSuite();
    if (ofInput().length > 0) return this.#withTheirSuites(ofInput());

    const isThisFile = (path: string): boolean =>
      basename(path) === name && this.#search.list(dirname(path)).realPath === listing.realPath;
    const mayBeOfFeature = this.#search.featureFiles.some(({ role }) => hasRole(name, role));
    const ofFeature = mayBeOfFeature
      ? reader.loadedTests.filter((test) => Object.values(test.featureFiles).some(isThisFile))
      : [];
    if (ofFeature.length > 0) return this.#withTheirSuites(ofFeature);

    const owners = layoutOf(listing) && !this.#lacksCommand(listing) ? [] : await this.#ownersOf(target);
    if (owners.length > 0) return owners;
    if (this.#lacksCommand(listing) && listing.directory !== '.') throw new UserError(needsCommand(listing.directory));
    const tests = layoutOf(listing) ? reader.testsIn(listing) : [];
    const named = testsNamedBy(target, tests);
    if (named.length > 0) return named;
    if (!statOrUndefined(target.path)) throw noSuchTest(target, tests);
    if (name === '.cmdtestrc') return this.#testsUnder({ path: listing.directory, listing, leaf: undefined }, true);
    // Any test of the suite may use a hook, or a file that belongs to none of them.
    if (tests.length > 0) return [...tests];
    throw new UserError(`${target.path} is neither a directory nor a file of a suite`);
  }

  /**
   * The tests of a file that is in no suite's own directory. It may be in a test's tree, in an input, or among a suite's
   * fixtures. A file beside several suites, such as a `.cmdtestrc` or a library, may affect them all.
   */
  async #ownersOf({ path, listing, leaf }: Target): Promise<Test[]> {
    if (!lstatSync(path, { throwIfNoEntry: false })) return [];
    const [{ cwd, list, source }, reader] = [this.#search, this.#reader];
    for (let child = resolve(cwd, listing.directory); isInProject(child); child = dirname(child)) {
      const [parent, name] = [listIfReadable(asPath(relative(cwd, dirname(child)) || '.'), list), basename(child)];
      if (!parent) break;
      const ofInput = reader.claims?.testsOfFile(parent, name) ?? [];
      if (ofInput.length > 0) return this.#withTheirSuites(ofInput);
      if (!isSuite(reader.withoutInputs(parent), source)) continue;
      await reader.load(parent);
      const tests = reader.testsIn(parent);
      const named = testsNamedBy({ path: child, listing: parent, leaf: name }, tests);
      return named.length > 0 ? named : [...tests];
    }
    // The working directory is left out, or a slip such as `cmdtest main.c` would run every test.
    const isBelowCwd = (directory: string): boolean =>
      resolve(cwd, directory).startsWith(inside(cwd, '')) && resolve(cwd, directory) !== cwd;
    for (
      let above = listing.directory;
      isBelowCwd(above) || (above === listing.directory && leaf === '.cmdtestrc');
      above = dirname(above)
    ) {
      const tests = await this.#testsUnder({ path: above, listing: list(above), leaf: undefined }, false);
      if (tests.length > 0 || leaf === '.cmdtestrc') return tests;
    }
    return [];
  }

  /** A PATH may be an input of --each, whose script is in a directory above it. */
  async #loadOwners(listing: Listing): Promise<void> {
    if (this.#isOfDocuments || this.#lookedAbove.has(listing.realPath)) return;
    this.#lookedAbove.add(listing.realPath);
    for (const owner of ownersAbove(listing, this.#search).reverse()) await this.#reader.load(owner);
  }

  /** If an input is not below its suite, the default suite is the only other place where we look for its script. */
  async #loadDefaultSuite(): Promise<void> {
    for (const owner of ownerAt(DEFAULT_PATH, this.#search)) await this.#reader.load(owner);
  }

  /** Makes the suites of these tests part of the run. */
  #withTheirSuites(tests: Test[]): Test[] {
    for (const { directory } of new Set(tests.map(({ suite }) => suite)))
      this.#reader.testsIn(this.#search.list(directory));
    return tests;
  }

  #lacksCommand(whole: Listing): boolean {
    const listing = this.#reader.withoutInputs(whole);
    return layoutOf(listing) !== undefined && !isSuite(listing, this.#search.source);
  }
}

export function needsCommand(directory: string): string {
  return `${directory} has no scripts, but files such as args, stdin or stdout; to run them, name the program with --command`;
}

/** Whether the directory above this one can still be the project's: it is not above a repository, or open to all. */
function isInProject(directory: string): boolean {
  return directory !== '/' && !statOrUndefined(`${directory}/.git`) && !isOpenToAll(dirname(directory));
}
