import { isAbandonedScratch } from '../files/atomic.ts';
import { inside } from '../files/paths.ts';
import type { Claims } from './each/claims.ts';
import { hasRole, unusedFeatureFiles, withFeatureFiles } from './feature-files.ts';
import { parseAsideName, parseFileName } from './file-names.ts';
import { isSuite, layoutOf, SCRIPT_LAYOUT } from './layouts.ts';
import type { Listing } from './listing.ts';
import { makeSuite } from './make-suite.ts';
import { collisions, misnamedFiles, orphanFiles } from './misnamed.ts';
import type { Suite, Test } from './plan.ts';
import type { Search } from './search.ts';
import { groupByStem } from './test-files.ts';

/** Gives suites and tests that were made from documents the ids and names by which the user knows them. */
export interface DocumentNames {
  ofSuite(suite: Suite): Suite;
  ofTest(test: Test): Test;
}

/**
 * Turns directories into tests, in two steps. `load` makes the tests, which also shows which files are inputs of --each.
 * `testsIn` comes when all the inputs are known, so that it can warn of the files that belong to no test.
 */
export class SuiteReader {
  /** Temporary files of runs that were killed. */
  readonly leftovers: string[] = [];
  /** Where --each has looked for inputs. */
  readonly inputDirectories: string[] = [];
  /** Undefined until a script has --each. */
  claims: Claims | undefined;
  readonly #search: Search;
  readonly #documentNames: DocumentNames | undefined;
  readonly #loaded = new Map<string, readonly Test[]>();
  readonly #inRun = new Map<string, readonly Test[]>();
  readonly #listings: Listing[] = [];

  constructor(search: Search, documentNames: DocumentNames | undefined) {
    this.#search = search;
    this.#documentNames = documentNames;
  }

  /** The tests of every suite that `testsIn` was asked for, suite by suite. */
  get tests(): Test[] {
    return [...this.#inRun.values()].flat();
  }

  get loadedTests(): Test[] {
    return [...this.#loaded.values()].flat();
  }

  withoutInputs(listing: Listing): Listing {
    return this.claims?.without(listing) ?? listing;
  }

  /** Makes a directory's tests from its layout, and then replaces each script that has --each with a test for each input. */
  async load(whole: Listing): Promise<void> {
    if (this.#loaded.has(whole.realPath)) return;
    this.#loaded.set(whole.realPath, []);
    const { cwd, source, featureFiles, list } = this.#search;
    const listing = this.withoutInputs(whole);
    const layout = layoutOf(listing);
    if (!layout || !isSuite(listing, source)) return;
    const plain = makeSuite(listing, source.forDirectory(listing.directory), cwd, layout.dataDirAlias);
    const suite = this.#documentNames?.ofSuite(plain) ?? plain;
    this.#listings.push(listing);
    const tests = layout.tests(listing, suite, source).map((test) => withFeatureFiles(test, featureFiles, list));
    const hasEach = tests.some(({ settings }) => settings.each.length > 0);
    this.#loaded.set(whole.realPath, hasEach ? await this.#expandEach(whole, suite, tests) : tests);
  }

  /** The tests of a directory that has been loaded. From now on they are part of the run. */
  testsIn(listing: Listing): readonly Test[] {
    const tests = this.#inRun.get(listing.realPath) ?? this.#checked(listing);
    this.#inRun.set(listing.realPath, tests);
    return tests;
  }

  async warnOfUnusedFeatureFiles(): Promise<void> {
    // The tests of a document have no files that the user could rename.
    if (this.#documentNames) return;
    const [{ tests }, { featureFiles, list, warn }] = [this, this.#search];
    for (const kind of featureFiles) {
      const isNamed = this.#listings.some(({ names }) => names.some((name) => hasRole(name, kind.role)));
      if (!isNamed && !tests.some(({ settings }) => kind.isUsedUnder(settings))) continue;
      for (const warning of await unusedFeatureFiles(tests, kind, list)) warn(warning);
    }
  }

  async #expandEach(listing: Listing, suite: Suite, scripts: readonly Test[]): Promise<Test[]> {
    const { Claims, expandEach } = await import('./each/expand.ts');
    const { tests, folders } = expandEach(listing, suite, scripts, (this.claims ??= new Claims()), this.#search);
    for (const folder of folders) {
      this.#listings.push(folder);
      this.inputDirectories.push(folder.realPath);
      if (folder.realPath !== listing.realPath) this.#noteLeftovers(folder);
    }
    return tests;
  }

  #checked(whole: Listing): readonly Test[] {
    const [{ source, warn }, documentNames] = [this.#search, this.#documentNames];
    const listing = this.withoutInputs(whole);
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
      for (const warning of orphanFiles(listing, tests)) warn(warning);
    }
    if (documentNames) return tests.map((test) => documentNames.ofTest(test));
    for (const warning of collisions(
      listing.directory,
      tests.map(({ name }) => name),
    ))
      warn(warning);
    return tests;
  }

  #noteLeftovers({ directory, names }: Listing): void {
    for (const name of names) {
      if (name.startsWith('.') && (isAbandonedScratch(name) || parseAsideName(name)))
        this.leftovers.push(inside(directory, name));
    }
  }
}
