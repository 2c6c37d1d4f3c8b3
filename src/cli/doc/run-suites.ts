import { mkdirSync, writeFileSync } from 'node:fs';
import { explanation, listing } from '../../documents/explain.ts';
import { Origins } from '../../documents/origins.ts';
import { runsBackToBack, type Scenario, type ScenarioSuite } from '../../documents/scenario.ts';
import { writeSuites } from '../../documents/write.ts';
import { explainingErrors } from '../../files/errors.ts';
import { TempDirs } from '../../files/temp-dirs.ts';
import type { ReportEvent } from '../../report/events.ts';
import type { DocumentNames } from '../../suite/discover.ts';
import type { Test } from '../../suite/plan.ts';
import type { Session } from '../../suite/session.ts';
import { UserError } from '../../text/user-error.ts';
import { visibleLine } from '../../text/visible.ts';
import { warnOfClashes, warnOfIgnoredFlags } from '../clashes/warn.ts';
import { print, temporaryRoot, type Context } from '../context.ts';
import { assign, type Assignment } from '../options/assignment.ts';
import type { CommandLine } from '../options/command-line.ts';
import { OPTIONS } from '../options/table.ts';
import { discover, makePlan } from '../planning.ts';
import { checkReportsSpare } from '../reporters.ts';
import { cleanUpAtExit } from '../signals.ts';
import { runAndReport } from '../test-command.ts';
import { consentOptions } from './consent.ts';
import { commandsFor } from './suggested-commands.ts';
import { isShared, type DocSettings } from './table.ts';

/** Hears what the reports hear, and which scenario a result is of. */
export type Observer = (event: ReportEvent, scenario: Scenario | undefined) => void;

/** Writes the suites into a temporary directory, and hands that to cmdtest's pipeline. Returns the exit status. */
export async function runSuites(
  suites: readonly ScenarioSuite[],
  sessions: readonly Session[],
  commandLine: CommandLine,
  settings: DocSettings,
  context: Context,
  observer?: Observer,
): Promise<number> {
  const onlyShows = settings.list || settings.explain;
  if (!onlyShows && !settings.noAct) checkRunnable(suites, settings);
  checkReportsSpare(settings, () => [
    ...commandLine.paths,
    ...settings.stepFiles,
    ...sessions.map(({ path }) => path),
    ...suites.flatMap(({ file, scenarios }) => [file, ...scenarios.map(({ place }) => place.file)]),
  ]);
  const consent = onlyShows || settings.noAct ? [] : await consentOptions(suites, settings, context);
  const top = temporaryDirectory(settings, context);
  const origins = new Origins(
    writeSuites(suites, `${top}/tests`, (_, suite) => referenceOptions(suite, settings.reference)),
  );

  const added = [
    `env=CMDTEST_NODE=${process.execPath}`,
    ...consent,
    ...(settings.stopOnFirstFail ? ['fail-fast'] : []),
    ...(settings.noAct ? ['skip=--no-act'] : []),
    ...(onlyShows ? ['list'] : []),
  ].map((flag) => assignmentOf(flag, context));
  const assignments = [...commandLine.assignments.filter(({ key }) => isShared(key)), ...added];
  const paths = [`${top}/tests`];
  let identity: DocumentNames = origins;
  if (sessions.length > 0) {
    const { SessionTests } = await import('../../documents/sessions/tests.ts');
    identity = new SessionTests(sessions, `${top}/sessions`, origins);
    paths.push(`${top}/sessions`);
  }
  const found = await discover({ assignments, paths, afterDashes: [] }, context, identity);
  const plan = await makePlan(found, context);
  if (onlyShows) {
    warnOfIgnoredFlags(found.settings, commandLine.assignments, context);
    const show = (test: Test): string => {
      const scenario = origins.scenarioOf(test);
      if (scenario) return (settings.explain ? explanation : listing)(scenario);
      const steps = settings.explain ? (test.session?.steps ?? []) : [];
      return [test.id, ...steps.map(({ line, text }) => `  ${line}: ${text}`)]
        .map((line) => `${visibleLine(line)}\n`)
        .join('');
    };
    return print(context, plan.tests.map(show).join(''));
  }
  warnOfClashes(plan, found, commandLine, context);
  return runAndReport(plan, found.settings, context, {
    commands: commandsFor(context, commandLine, found.discovery.tests),
    relabel: (report) =>
      origins.relabel((event) => {
        observer?.(event, event.kind === 'test-result' ? origins.scenarioOf(event.test) : undefined);
        report(event);
      }),
  });
}

/** --against is for the suites that run back to back, and no others. */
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
  // yarn makes its --tempdir.
  if (tempdir !== undefined) explainingErrors(`make ${tempdir}`, () => mkdirSync(tempdir, { recursive: true }));
  const tempDirs = new TempDirs(temporaryRoot(tempdir, context));
  cleanUpAtExit(() => tempDirs.removeAll());
  const top = tempDirs.make();
  // It ends the search for .cmdtestrc files: those above the temporary directory are not about these tests.
  explainingErrors(`write ${top}`, () => writeFileSync(`${top}/.git`, ''));
  return top;
}

function assignmentOf(flag: string, { cwd }: Context): Assignment {
  const [, spelling = '', value] = /^([^=]+)(?:=(.*))?$/s.exec(flag) ?? [];
  return assign(OPTIONS, spelling, value, { directory: cwd });
}
