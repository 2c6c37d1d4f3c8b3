// Finds the test that a file belongs to, in any suite. Nothing here fails or warns: a suite with a broken options file
// still owns its files.
import { basename, dirname, join, relative, resolve } from 'node:path';
import { FEATURE_FILES } from '../features/table.ts';
import { orUndefined } from '../files/errors.ts';
import { findProgram, inside, isExecutable, isSameFile, linkChain, statOrUndefined, walk } from '../files/paths.ts';
import type { Environment } from '../process/launcher.ts';
import { userVariables } from '../run/environment.ts';
import { DEFAULT_PATH } from '../suite/discover.ts';
import { parseCaseName } from '../suite/file-names.ts';
import { layoutOf } from '../suite/layouts.ts';
import { listingOnce, type Lister, type Listing } from '../suite/listing.ts';
import { makeSuite } from '../suite/make-suite.ts';
import { filesOf, PARTS, type Test } from '../suite/plan.ts';
import { splitTwinName } from '../suite/platforms.ts';
import { isOpenToAll, listIfReadable, neverSearched } from '../suite/search.ts';
import type { SettingsSource, TestSettings } from '../suite/settings.ts';
import { SuiteReader } from '../suite/suite-reader.ts';
import { splitWords } from '../text/shell.ts';
import { UserError } from '../text/user-error.ts';
import type { Context } from './context.ts';
import { applyAssignments, type Assignment } from './options/assignment.ts';
import { readCommandLine } from './options/command-line.ts';
import { lineage } from './options/layers.ts';
import { validLines } from './options/options-file.ts';
import type { Settings } from './options/settings.ts';
import { OPTIONS } from './options/table.ts';

/** The working directory may be a home directory, so the search below a directory has an end. */
const MOST_DIRECTORIES = 5000;
const ROLES = [...PARTS, 'stdout-pattern', 'stderr-pattern'];

interface OwnerSearch {
  /** Their suites need not be read again. */
  readonly tests: readonly Test[];
  readonly paths: readonly string[];
  /** Also search the whole project, and read the file as a document. That takes too long to do for every old report. */
  readonly isThorough: boolean;
}

/** Says what an existing file is to a test, in words that can follow "which". Undefined if no test has it. */
export async function describeOwner(path: string, search: OwnerSearch, context: Context): Promise<string | undefined> {
  const spellings = [resolve(path), ...linkChain(path)];
  if (spellings.some((each) => basename(each) === '.cmdtestrc')) return 'is an options file';
  const owns = ownershipTest(path, spellings, search.isThorough, context.env);
  const owner = search.tests.find(owns) ?? (await otherTests(spellings, search, context)).find(owns);
  if (owner) return `belongs to the test ${owner.id}`;
  if (!search.isThorough) return undefined;
  const { holdsTests } = await import('../documents/find.ts');
  for (const each of new Set(spellings)) if (await holdsTests(each)) return 'is a document that holds tests';
  return undefined;
}

/** Files are compared by their inodes, so links of either kind and in either direction make no difference. */
function ownershipTest(
  path: string,
  spellings: readonly string[],
  isThorough: boolean,
  env: Environment,
): (test: Test) => boolean {
  const file = statOrUndefined(path);
  const above = [...new Set(spellings.flatMap(directoriesAbove))].map(statOrUndefined);
  const seen = new Set<unknown>();
  const isNew = (value: unknown): boolean => !seen.has(value) && Boolean(seen.add(value));
  const isFile = (each: string | undefined): boolean =>
    each !== undefined && isNew(each) && isSameFile(file, statOrUndefined(each));
  const isInTree = (top: string | undefined): boolean => {
    if (top === undefined) return false;
    const tree = statOrUndefined(top);
    if (!tree?.isDirectory()) return false;
    if (above.some((directory) => isSameFile(tree, directory))) return true;
    return isThorough && orUndefined(() => [...walk(top)].some(([name]) => isFile(inside(top, name)))) === true;
  };
  // The file, or a directory above it, may be the twin of a golden file for any platform.
  const plainPaths = [...spellings, ...spellings.flatMap(directoriesAbove)].flatMap(
    (each) => splitTwinName(each)?.name ?? [],
  );
  const programName = isExecutable(path) ? basename(spellings.at(-1) ?? path) : undefined;

  return (test) => {
    const { subject, suite, settings } = test;
    const hooks = [suite.once, test.sharedHooks, test.ownHooks];
    const files = [
      ...filesOf(test),
      subject.kind === 'command' ? subject.args : undefined,
      ...hooks.flatMap(({ setups, teardowns }) => [...setups, ...teardowns]),
      ...['options', ...FEATURE_FILES.map(({ role }) => role)].flatMap(test.pathsFor),
      ...(isNew(suite) ? optionsFilesFor(suite.directory) : []),
      ...(isNew(settings) ? [...programsOf(settings, programName, env), ...wordsOfCommands(test)] : []),
    ];
    const hasTwin =
      plainPaths.length > 0 && ROLES.flatMap(test.pathsFor).some((each) => plainPaths.includes(resolve(each)));
    return (
      hasTwin || files.some(isFile) || [test.before, test.golden.after.source, test.each?.input?.path].some(isInTree)
    );
  };
}

/** The programs that the settings name, and those called `name` in the directories of --path. */
function programsOf(settings: TestSettings, name: string | undefined, env: Environment): (string | undefined)[] {
  const { COMMAND, PATH } = userVariables(settings, env);
  return [
    ...[
      settings.command,
      COMMAND,
      settings.against,
      settings.wrap?.[0],
      settings.shell?.[0],
      ...settings.fakes.map(({ program }) => program),
    ].map((program) => (program === undefined || program.includes('/') ? program : findProgram(program, PATH))),
    ...(name === undefined ? [] : settings.paths.map((directory) => inside(directory, name))),
  ];
}

/** The words of --filter, --server and --wrap, any of which may name a file, as in `sed -f "$SUITEDIR/tidy.sed"`. */
function wordsOfCommands({ settings: { filter, server, wrap = [] }, suite }: Test): string[] {
  const words = [filter, server].flatMap((command) => orUndefined(() => splitWords(command ?? '')) ?? []);
  return [...words, ...wrap].map((word) =>
    word.replace(/^\$\{?(SUITEDIR|SRCDIR)\}?(?=\/)/, (_, name) => (name === 'SRCDIR' ? '.' : suite.absolutePath)),
  );
}

function optionsFilesFor(directory: string): string[] {
  return (orUndefined(() => lineage(directory)) ?? []).map((each) => join(each, '.cmdtestrc'));
}

/** The tests in the directories above the file, under the PATHs and in the default suite; or in the whole project. */
async function otherTests(
  spellings: readonly string[],
  { tests, paths, isThorough }: OwnerSearch,
  context: Context,
): Promise<Test[]> {
  const { cwd } = context;
  const list = listingOnce();
  const project = directoriesAbove(join(cwd, '.git')).find((each) => statOrUndefined(join(each, '.git'))) ?? cwd;
  const listings = [
    ...spellings.flatMap(directoriesAbove).flatMap((each) => listIfReadable(relative(cwd, each) || '.', list) ?? []),
    ...[...paths, DEFAULT_PATH, ...(isThorough ? [relative(cwd, project) || '.'] : [])].flatMap((top) =>
      listingsFrom(top, list),
    ),
  ];
  const source = forgivingSource(commandLineOptions(context), list, isThorough);
  const reader = new SuiteReader({ cwd, source, list, featureFiles: FEATURE_FILES, warn: () => {} }, undefined);
  const known = new Set(tests.map(({ suite }) => suite.absolutePath));
  const withoutInputs: Test[] = [];
  for (const listing of listings.filter(({ realPath }) => !known.has(realPath))) {
    try {
      await reader.load(listing);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      // Its --each can't be expanded, but its scripts and their files are still there.
      withoutInputs.push(...(orUndefined(() => plainTests(listing, source, cwd)) ?? []));
    }
  }
  return [...reader.loadedTests, ...withoutInputs];
}

function plainTests(listing: Listing, source: SettingsSource, cwd: string): Test[] | undefined {
  const suite = makeSuite(listing, source.forDirectory(listing.directory), cwd, undefined);
  return layoutOf(listing)?.tests(listing, suite, source);
}

/** Nearest first. The list ends before a directory that anyone can write to, such as /tmp, unless the file is in it. */
function directoriesAbove(path: string): string[] {
  const found = [dirname(path)];
  for (let current = dirname(path); current !== '/';) {
    current = dirname(current);
    if (isOpenToAll(current)) break;
    found.push(current);
  }
  return found;
}

/** A directory and those below it, the shallowest first. */
function listingsFrom(top: string, list: Lister): Listing[] {
  const [queue, listings] = [[top], [] as Listing[]];
  for (const directory of queue) {
    const listing = listIfReadable(directory, list);
    if (!listing) continue;
    if (listings.push(listing) >= MOST_DIRECTORIES) break;
    for (const name of listing.subdirectories) if (!neverSearched(name)) queue.push(inside(directory, name));
  }
  return listings;
}

/** Without --command, which would make a suite of any directory that has a report called `stdout`. */
function commandLineOptions({ program, argv, cwd }: Context): Assignment[] {
  const commandLine = program === 'cmdtest' ? orUndefined(() => readCommandLine(OPTIONS, argv, cwd)) : undefined;
  return commandLine?.assignments.filter(({ key }) => key !== 'command') ?? [];
}

/** Settings from the valid lines of the options files. */
function forgivingSource(commandLine: readonly Assignment[], list: Lister, isThorough: boolean): SettingsSource {
  const known = new Map<string, Settings>();
  const forDirectory = (directory: string): Settings => {
    const settings = known.get(directory) ?? read(directory);
    known.set(directory, settings);
    return settings;
  };
  const read = (directory: string): Settings => {
    const fromFiles = optionsFilesFor(directory).flatMap((path) => validLines(path, 'directory'));
    const settings = applyAssignments(OPTIONS, [...fromFiles, ...commandLine]);
    // A directory of cases gets its program from whoever runs it. Output files alone could be reports.
    const hasCases = list(directory).names.some(
      (name) => isThorough || ['args', 'stdin', 'exit', 'verify'].includes(parseCaseName(name)?.role ?? ''),
    );
    return hasCases ? { ...settings, command: settings.command ?? '' } : settings;
  };
  return {
    forDirectory,
    forTest(directory, optionsFiles) {
      const own = optionsFiles.flatMap((path) => validLines(path, 'test'));
      return own.length === 0 ? forDirectory(directory) : applyAssignments(OPTIONS, own, forDirectory(directory));
    },
  };
}
