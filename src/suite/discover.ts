import { realpathSync } from 'node:fs';
import { isAbandonedScratch } from '../files/atomic.ts';
import { inside } from '../files/paths.ts';
import { UserError } from '../text/user-error.ts';
import { collisions } from './collisions.ts';
import { parseAsideName } from './file-names.ts';
import { isSuite, layoutOf, SCRIPT_LAYOUT } from './layouts.ts';
import type { Listing } from './listing.ts';
import { makeSuite } from './make-suite.ts';
import { misnamedFiles, orphanFiles } from './misnamed.ts';
import type { Suite, Test } from './plan.ts';
import { searchFrom, type Search } from './search.ts';
import { resolveTarget, testsNamedBy, type Target } from './target.ts';
import { groupByStem } from './test-files.ts';

/** Gives suites and tests that were made from documents the ids and names by which the user knows them. */
export interface Identity {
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
  readonly #search: Search;
  readonly #identity: Identity | undefined;
  readonly #byDirectory = new Map<string, readonly Test[]>();
  readonly #searched: Listing[] = [];

  static async of(paths: readonly string[], search: Search, identity?: Identity): Promise<Discovery> {
    const discovery = new Discovery(search, identity);
    for (const target of paths.map(resolveTarget)) {
      for (const test of await discovery.#testsUnder(target, true)) discovery.named.add(test);
    }
    return discovery;
  }

  private constructor(search: Search, identity: Identity | undefined) {
    this.#identity = identity;
    this.#search = search;
  }

  /** Every test of the suites that have been read, suite by suite. */
  get tests(): Test[] {
    return [...this.#byDirectory.values()].flat();
  }

  /** The tests at a path, which need not be under the PATHs. */
  lookUp(path: string): Promise<Test[]> {
    return this.#testsUnder(resolveTarget(path), false);
  }

  /** All the evidence under the PATHs, that of deleted tests too. */
  evidence(): string[] {
    const inDirectories = this.#searched.flatMap((listing) => [
      ...groupByStem(listing, (layoutOf(listing) ?? SCRIPT_LAYOUT).parserFor(listing)).values(),
    ]);
    return [...new Set([...inDirectories, ...this.named].flatMap(({ evidence }) => evidence))];
  }

  async #testsUnder(target: Target, isPath: boolean): Promise<Test[]> {
    const { listing, leaf } = target;
    const lacksCommand = (each: Listing): boolean =>
      layoutOf(each) !== undefined && !isSuite(each, this.#search.source);
    if (leaf !== undefined) {
      if (lacksCommand(listing) && listing.directory !== '.') throw new UserError(needsCommand(listing.directory));
      return testsNamedBy(target, layoutOf(listing) ? this.#testsIn(listing) : []);
    }
    const listings = await searchFrom(listing, this.#search);
    if (isPath) this.#searched.push(...listings);
    const tests = listings.flatMap((each) => this.#testsIn(each));
    for (const each of listings.filter(lacksCommand)) {
      if (isPath && each === listing && tests.length === 0) this.unrunnable.push(each.directory);
      else this.#search.warn(needsCommand(each.directory));
    }
    return tests;
  }

  #testsIn(listing: Listing): readonly Test[] {
    const key = realpathSync.native(listing.directory);
    const tests = this.#byDirectory.get(key) ?? this.#read(listing);
    this.#byDirectory.set(key, tests);
    return tests;
  }

  #read(listing: Listing): Test[] {
    const { cwd, source, warn } = this.#search;
    const { directory, names } = listing;
    const layout = layoutOf(listing);
    for (const name of names) {
      if (name.startsWith('.') && (isAbandonedScratch(name) || parseAsideName(name)))
        this.leftovers.push(inside(directory, name));
    }
    for (const warning of misnamedFiles(listing, layout === SCRIPT_LAYOUT)) warn(warning);
    if (!layout || !isSuite(listing, source)) return [];
    const [suite, identity] = [
      makeSuite(listing, source.forDirectory(directory), cwd, layout.dataDirAlias),
      this.#identity,
    ];
    const tests = layout.tests(listing, identity?.ofSuite(suite) ?? suite, source);
    if (layout === SCRIPT_LAYOUT) orphanFiles(listing, tests).forEach((warning) => warn(warning));
    if (!identity)
      collisions(
        directory,
        tests.map(({ name }) => name),
      ).forEach((warning) => warn(warning));
    return identity ? tests.map((test) => identity.ofTest(test)) : tests;
  }
}

export function needsCommand(directory: string): string {
  return `${directory} has no scripts, but files such as args, stdin or stdout; to run them, name the program with --command`;
}
