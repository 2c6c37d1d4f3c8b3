import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { isatty } from 'node:tty';
import { formatLocation } from '../../documents/document.ts';
import { Origins } from '../../documents/origins.ts';
import { allSteps, runsBackToBack, type Scenario, type ScenarioSuite } from '../../documents/scenario.ts';
import { SessionTests } from '../../documents/sessions/tests.ts';
import { writeSuites } from '../../documents/write.ts';
import { explainingErrors, orUndefined } from '../../files/errors.ts';
import { findProgram } from '../../files/paths.ts';
import { TempDirs } from '../../files/temp-dirs.ts';
import type { ReportEvent } from '../../report/events.ts';
import type { SuggestedCommands } from '../../report/translate.ts';
import type { Test } from '../../suite/plan.ts';
import { namesOf } from '../../suite/select.ts';
import type { Session } from '../../suite/session.ts';
import type { DocumentNames } from '../../suite/suite-reader.ts';
import { asPath, quoteForDisplay } from '../../text/shell.ts';
import { UserError } from '../../text/user-error.ts';
import { visibleLine } from '../../text/visible.ts';
import { warnOfClashes, warnOfIgnoredFlags } from '../clashes/warn.ts';
import { print, temporaryRoot, type Context } from '../context.ts';
import { Keyboard } from '../keyboard.ts';
import { assign, type Assignment } from '../options/assignment.ts';
import type { CommandLine } from '../options/command-line.ts';
import { OPTIONS } from '../options/table.ts';
import { discover, makePlan } from '../planning.ts';
import { cleanUpAtExit, statusAfter } from '../signals.ts';
import { areRemembered, flagWords, MOST_NAMED } from '../suggested-commands.ts';
import { runAndReport } from '../test-command.ts';
import { WriteGuard } from '../write-guard.ts';
import { isShared, type DocSettings } from './table.ts';

/** Receives every report event, along with the scenario if the event is the result of one. */
export type Observer = (event: ReportEvent, scenario: Scenario | undefined) => void;

/** The option that tells scripts that they may overwrite the user's files. */
export const CONSENT = 'env=CMDTEST_DOC_YES=1';

/** Writes the suites into a temporary directory, and hands that to cmdtest's pipeline. Returns the exit status. */
export async function runSuites(
  suites: readonly ScenarioSuite[],
  sessions: readonly Session[],
  commandLine: CommandLine,
  settings: DocSettings,
  context: Context,
  observer?: Observer,
): Promise<number> {
  const isListing = settings.list || settings.explain;
  if (!isListing && !settings.noAct) checkRunnable(suites, settings);
  await new WriteGuard(context).check(settings, async () => [
    ...commandLine.paths,
    ...(await supportFiles(suites, settings, context)),
    ...sessions.map(({ path }) => path),
    ...suites.flatMap(({ file, scenarios }) => [file, ...scenarios.map(({ location }) => location.file)]),
  ]);
  const consent = isListing || settings.noAct ? [] : await consentOptions(suites, settings, context);
  const top = temporaryDirectory(settings, context);
  const origins = new Origins(
    writeSuites(suites, `${top}/tests`, (_, suite) => referenceOptions(suite, settings.reference)),
  );

  const added = [
    `env=CMDTEST_NODE=${process.execPath}`,
    ...consent,
    ...(settings.stopOnFirstFail ? ['fail-fast'] : []),
    ...(settings.noAct ? ['skip=--no-act'] : []),
    // readSuites has already refused documents without tests, unless they are allowed.
    ...(sessions.length === 0 && suites.every(({ scenarios }) => scenarios.length === 0) ? ['allow-empty'] : []),
    ...(isListing ? ['list'] : []),
  ].map((flag) => assignmentOf(flag, context));
  const assignments = [...commandLine.assignments.filter(({ key }) => isShared(key)), ...added];
  const paths = [`${top}/tests`];
  let documentNames: DocumentNames = origins;
  if (sessions.length > 0) {
    documentNames = new SessionTests(sessions, `${top}/sessions`, origins);
    paths.push(`${top}/sessions`);
  }
  const found = await discover({ assignments, paths, afterDashes: [] }, context, documentNames);
  const plan = await makePlan(found, context);
  if (isListing) {
    warnOfIgnoredFlags(found.settings, commandLine.assignments, context);
    const show = (test: Test): string => {
      const scenario = origins.scenarioOf(test);
      if (scenario) return (settings.explain ? explanation : listing)(scenario);
      const steps = settings.explain ? (test.session?.steps ?? []) : [];
      return [test.id, ...steps.map(({ line, text }) => `  ${line}: ${text}`)]
        .map((line) => `${visibleLine(line)}\n`)
        .join('');
    };
    const about = settings.explain ? suites.flatMap((suite) => suite.describe?.() ?? []) : [];
    return print(context, [...about.map((line) => `${visibleLine(line)}\n`), ...plan.tests.map(show)].join(''));
  }
  await warnOfClashes(plan, found, commandLine, context);
  return runAndReport(plan, found.settings, context, {
    commands: commandsFor(context, commandLine, found.discovery.tests),
    relabel: (report) =>
      origins.relabel((event) => {
        observer?.(event, event.kind === 'test-result' ? origins.scenarioOf(event.test) : undefined);
        report(event);
      }),
  });
}

/** The files besides the documents that the scenarios are made from, and the programs that they test. */
async function supportFiles(
  suites: readonly ScenarioSuite[],
  settings: DocSettings,
  { env }: Context,
): Promise<(string | undefined)[]> {
  const searchPath = [...settings.paths.toReversed(), env.PATH].join(':');
  const programs = [settings.command, settings.reference, settings.shell].map((program) =>
    program === undefined || program.includes('/') ? program : findProgram(program, searchPath),
  );
  const files = [...settings.stepFiles, ...settings.shellLibraries, settings.context, ...programs];
  if (suites.length === 0) return files;
  // The metadata of a Subplot document names its bindings and functions.
  const { readSources } = await import('../../documents/typeset/sources.ts');
  const sources = suites.flatMap(({ file }) => orUndefined(() => readSources([file], undefined, () => {})) ?? []);
  return [...files, ...sources.flatMap(({ inputs }) => inputs)];
}

/** --against only applies to the suites that run back to back. */
export function referenceOptions(suite: ScenarioSuite, reference: string | undefined): string[] {
  return runsBackToBack(suite) && reference !== undefined ? [`--against=${reference}`] : [];
}

function checkRunnable(suites: readonly ScenarioSuite[], { command, shuffle }: DocSettings): void {
  const paired = suites.find(runsBackToBack);
  if (paired && command === undefined)
    throw new UserError(`${paired.file} compares two programs; name the new one with -c PROGRAM`);
  const ordered = suites.find(({ keepsOrder }) => keepsOrder);
  if (ordered && shuffle !== undefined)
    throw new UserError(`the scenarios of ${ordered.file} depend on their order, so --shuffle cannot be used`);
}

function temporaryDirectory({ tempdir }: DocSettings, context: Context): string {
  // yarn creates its --tempdir if it is missing.
  if (tempdir !== undefined) explainingErrors(`make ${tempdir}`, () => mkdirSync(tempdir, { recursive: true }));
  const tempDirs = new TempDirs(temporaryRoot(tempdir, context));
  cleanUpAtExit(() => tempDirs.removeAll());
  const top = tempDirs.make();
  // A .git entry ends the upward search for .cmdtestrc files. Those above the temporary directory don't apply to these
  // tests.
  explainingErrors(`write ${top}`, () => writeFileSync(`${top}/.git`, ''));
  return top;
}

function assignmentOf(flag: string, { cwd }: Context): Assignment {
  const [, spelling = '', value] = /^([^=]+)(?:=(.*))?$/s.exec(flag) ?? [];
  return assign(OPTIONS, spelling, value, { directory: cwd });
}

/** bbt asks at each step before it overwrites a file. Scripts have no terminal, so this asks once, before the run. */
async function consentOptions(
  suites: readonly ScenarioSuite[],
  { yes }: DocSettings,
  context: Context,
): Promise<string[]> {
  if (yes) return [CONSENT];
  const present = suites.flatMap(({ overwrittenPaths = [] }) => overwrittenPaths).filter(exists);
  if (present.length === 0) return [];
  if (!isatty(0) || !isatty(2)) return [];

  const keyboard = await Keyboard.open();
  const lines = present.map((path) => `  ${visibleLine(path)}\n`).join('');
  context.stderr.write(`These exist, and steps may overwrite or delete them:\n${lines}Allow that? [y/N] `);
  const press = await keyboard.next();
  keyboard.close();
  const agrees = 'key' in press && press.key.toLowerCase() === 'y';
  context.stderr.write(agrees ? 'yes\n' : 'no\n');
  if ('signal' in press) process.exit(statusAfter(press.signal));
  return agrees ? [CONSENT] : [];
}

function exists(path: string): boolean {
  return orUndefined(() => lstatSync(path)) !== undefined;
}

/** The commands that a report suggests for rerunning or accepting failed tests. `all` is every test that was read. */
function commandsFor(context: Context, { assignments, paths }: CommandLine, all: readonly Test[]): SuggestedCommands {
  const kept = assignments.filter(({ key, option }) => (isShared(key) ? option.scope === 'test' : key !== 'scenarios'));
  // --failed can't be suggested for a shard, because another machine has no record of its failures. Nor with --run,
  // which hides scenarios that may be recorded as failed.
  const seesAll = !assignments.some(({ key }) => key === 'shard' || key === 'scenarios');
  const choose = (failed: readonly Test[]): string[] => {
    // Scenarios that share their files may need those before them.
    if (failed.some(({ suite }) => suite.settings.sharedDatadir))
      return assignments.filter(({ key }) => key === 'except').map(({ word }) => word);
    if (failed.length > MOST_NAMED && seesAll && areRemembered(failed, all, context)) return ['--failed'];
    const wanted = new Set(failed);
    const ofOthers = new Set(all.filter((test) => !wanted.has(test)).flatMap(namesOf));
    return failed.flatMap(({ id, name }) => ['-t', asGlob(paths.length > 1 || ofOthers.has(name) ? id : name)]);
  };
  const rerun = (failed: readonly Test[]): string => {
    const operands = paths.some((path) => path.startsWith('-'))
      ? [...choose(failed), '--', ...paths]
      : [...paths, ...choose(failed)];
    return [context.program, ...flagWords(kept, context.env), ...operands.map(quoteForDisplay)].join(' ');
  };
  const flags = flagWords(kept, context.env);
  const ofFiles = (failed: readonly Test[], ...more: string[]): string =>
    [context.program, ...more, ...flags, ...failed.map(({ id }) => quoteForDisplay(asPath(id)))].join(' ');
  return {
    rerun: (failed) =>
      failed.length > 0 && failed.length <= MOST_NAMED && failed.every(({ session }) => session)
        ? ofFiles(failed)
        : rerun(failed),
    accept: (failed) => ofFiles(failed, '--accept'),
    acceptChanges: () =>
      [context.program, ...flags, ...paths.map((path) => quoteForDisplay(asPath(path))), '--accept='].join(' '),
  };
}

function asGlob(text: string): string {
  return /[*?[{]/.test(text) ? text.replace(/[*?[\]{}()|+\\"]/g, '\\$&') : text;
}

/** A scenario's line for --list. */
function listing({ location, title }: Scenario): string {
  return `${visibleLine(`${formatLocation(location)}: ${title}`)}\n`;
}

/** A scenario's text for --explain: its --list line, and how each step was understood. */
function explanation(scenario: Scenario): string {
  const { needs = [], options = [], skip } = scenario;
  const lines = [
    ...needs.map(({ location, title }) => `after ${formatLocation(location)}: ${title}`),
    ...options.map((option) => `with ${option}`),
    ...(skip === undefined ? [] : [`skipped: ${skip}`]),
    ...allSteps(scenario).flatMap(({ location, text, meaning }) => [`${location.line}: ${text}`, `    ${meaning}`]),
  ];
  return listing(scenario) + lines.map((line) => `  ${visibleLine(line)}\n`).join('');
}
