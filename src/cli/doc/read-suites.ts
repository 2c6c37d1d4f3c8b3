import { join } from 'node:path';
import { dialect, type SessionDialect } from '../../documents/dialects.ts';
import { formatLocation } from '../../documents/document.ts';
import { findDocuments, type SessionFile } from '../../documents/find.ts';
import { readStepsFile } from '../../documents/implementations.ts';
import type { ReaderContext } from '../../documents/reader.ts';
import { NO_STEPS, type Scenario, type ScenarioSuite } from '../../documents/scenario.ts';
import type { SessionSettings } from '../../documents/sessions/text.ts';
import { readLimited } from '../../files/content.ts';
import type { Session } from '../../suite/session.ts';
import { didYouMean } from '../../text/nearest.ts';
import type { Notice } from '../../text/notice.ts';
import { MIB } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { note, temporaryRoot, warn, type Context } from '../context.ts';
import type { CommandLine } from '../options/command-line.ts';
import { cramSuite, fixturesAmong } from './cram-suite.ts';
import type { DocSettings } from './table.ts';

const SESSION_SIZE_LIMIT = 16 * MIB;

type SessionReader = (path: string, bytes: Buffer, settings: SessionSettings) => Session;

const SESSION_READERS = {
  cram: async (): Promise<SessionReader> => (await import('../../documents/sessions/cram.ts')).readCram,
  console: async (): Promise<SessionReader> => (await import('../../documents/sessions/console.ts')).readConsole,
};

/** Reads the documents at the paths. Any mistake in a document is reported here, before anything runs. */
export async function readSuites(
  commandLine: CommandLine,
  settings: DocSettings,
  context: Context,
): Promise<{ suites: ScenarioSuite[]; sessions: Session[]; files: string[] }> {
  const { stepFiles, excludedFiles: exclude } = settings;
  const onlyTypesets = settings.render !== undefined && settings.noAct;
  const readerContext: ReaderContext = {
    settings: { ...settings, snapshotDirectory: settings.snapshot ? snapshotDirectory(settings, context) : undefined },
    userSteps: (await Promise.all([...new Set(stepFiles)].map(readStepsFile))).flat(),
    warn: (location, message) => warn(context, `${formatLocation(location)}: ${message}`),
    note: (location, message) => note(context, `${formatLocation(location)}: ${message}`),
    onlyTypesets,
  };
  const { paths } = commandLine;
  const cram = cramSuite(settings, commandLine, context);
  const found = await findDocuments(paths, {
    dialect: settings.dialect,
    fallback: onlyTypesets ? 'subplot' : undefined,
    indent: cram.settings.indent,
    fences: settings.fences,
    exclude,
    stepFiles,
    warn: (message) => warn(context, message),
  });
  const suites: ScenarioSuite[] = [];
  for (const [name, documents] of found.documents)
    suites.push(...(await dialect(name).load()).read(documents, readerContext));

  checkSessionOptions(found.sessions, paths, settings, context);
  const cramFiles = found.sessions.flatMap(({ dialect, path }) => (dialect === 'cram' ? path : []));
  if (cramFiles.length > 0 || found.sessions.length + suites.length === 0) cram.report(cramFiles);
  const fixtures = fixturesAmong(cramFiles, paths, context);
  const sessions = await readSessions(
    found.sessions.filter(({ path }) => !fixtures.has(path)),
    { cram: cram.settings, console: settings },
    context,
  );

  const scenarios = suites.flatMap((suite) => suite.scenarios);
  const mayBeEmpty = settings.allowEmpty || (onlyTypesets && suites.length > 0);
  if (sessions.length === 0 && scenarios.every(({ skip }) => skip === NO_STEPS) && !mayBeEmpty) {
    const [empty] = scenarios;
    throw new UserError(
      empty
        ? `${formatLocation(empty.location)}: no scenario has any steps`
        : `no scenario found in ${paths.join(', ')}`,
    );
  }
  const chosen = settings.scenarios.length > 0 ? byTitles(settings.scenarios, scenarios) : new Set(scenarios);
  // With no tests at all, there may still be a document for --explain to describe, or files for --into to write.
  const hasNoTests = scenarios.length + sessions.length === 0;
  const kept = suites
    .map((suite) => ({ ...suite, scenarios: suite.scenarios.filter((each) => chosen.has(each)) }))
    .filter((suite) => suite.scenarios.length > 0 || (hasNoTests && suite.describe));
  const files = [...[...found.documents.values()].flat(), ...found.sessions].map(({ path }) => path);
  // A Markdown file may have led to the .subplot file that it is part of.
  files.push(...suites.map(({ file }) => file));
  return { files, suites: kept, sessions: settings.scenarios.length > 0 ? [] : sessions };
}

/** The scenarios that -r names, and all the scenarios that they need. */
function byTitles(titles: readonly string[], scenarios: readonly Scenario[]): Set<Scenario> {
  const plain = (title: string): string => title.trim().toLowerCase().replace(/\s+/g, ' ');
  const chosen = new Set(
    titles.flatMap((title) => {
      const named = scenarios.filter((scenario) =>
        [scenario.title, scenario.writtenTitle ?? scenario.title].map(plain).includes(plain(title)),
      );
      if (named.length > 0) return named;
      throw new UserError(
        `no scenario is called "${title}"${didYouMean(
          title,
          scenarios.map((each) => each.title),
        )}`,
      );
    }),
  );
  for (const { needs = [] } of chosen) for (const needed of needs) chosen.add(needed);
  return chosen;
}

function snapshotDirectory({ tempdir }: DocSettings, context: Context): string {
  if (tempdir !== undefined) return tempdir;
  const directory = join(temporaryRoot(undefined, context), `cmdtest-snapshots-${Math.random().toString(36).slice(2)}`);
  context.stderr.write(`${context.program}: the snapshots go to ${directory}\n`);
  return directory;
}

function checkSessionOptions(
  files: readonly SessionFile[],
  paths: readonly string[],
  { fences, cdDatadir, dialect: chosen }: DocSettings,
  context: Context,
): void {
  if (fences.length > 0 && chosen !== 'console' && !files.some((file) => file.dialect === 'console'))
    throw new UserError(`--fence is for console blocks; to run those of ${paths.join(', ')}, add --dialect console`);
  if (cdDatadir === false && files.some((file) => file.dialect === 'cram'))
    note(context, '--no-cd-datadir does not apply to cram files, which always run in a directory of their own');
}

async function readSessions(
  files: readonly SessionFile[],
  settingsFor: Readonly<Record<SessionDialect, DocSettings>>,
  context: Context,
): Promise<Session[]> {
  const notify = ({ kind, message }: Notice): void => (kind === 'warning' ? warn : note)(context, message);
  const sessions: Session[] = [];
  for (const { dialect, path, isNamed } of files) {
    const { shell, shellArguments, allowEmpty } = settingsFor[dialect];
    const settings = {
      ...settingsFor[dialect],
      shell: [shell, ...shellArguments.filter((word) => word !== '')],
      notify,
    };
    const session = (await SESSION_READERS[dialect]())(path, readLimited(path, SESSION_SIZE_LIMIT), settings);
    if (session.steps.length > 0 || (dialect === 'cram' && session.bytes.length === 0)) sessions.push(session);
    else if (isNamed && !allowEmpty) throw new UserError(`no command found in ${path}`);
  }
  return sessions;
}
