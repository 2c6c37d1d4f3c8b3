import { join } from 'node:path';
import { dialect } from '../../documents/dialects.ts';
import { formatLocation } from '../../documents/document.ts';
import { findDocuments } from '../../documents/find.ts';
import { readStepsFile } from '../../documents/implementations.ts';
import type { Reading } from '../../documents/reader.ts';
import { NO_STEPS, type Scenario, type ScenarioSuite } from '../../documents/scenario.ts';
import type { Session } from '../../suite/session.ts';
import { didYouMean } from '../../text/nearest.ts';
import { UserError } from '../../text/user-error.ts';
import { temporaryRoot, warn, type Context } from '../context.ts';
import type { DocSettings } from './table.ts';

/** From the paths to their scenarios. Whatever is wrong with a document is an error now, before anything runs. */
export async function readSuites(
  paths: readonly string[],
  settings: DocSettings,
  context: Context,
): Promise<{ suites: ScenarioSuite[]; sessions: Session[]; files: string[] }> {
  const { stepFiles, excludedFiles: exclude } = settings;
  const reading: Reading = {
    settings: { ...settings, snapshotDirectory: settings.snapshot ? snapshotDirectory(settings, context) : undefined },
    userSteps: (await Promise.all([...new Set(stepFiles)].map(readStepsFile))).flat(),
    warn: (place, message) => warn(context, `${formatLocation(place)}: ${message}`),
  };
  const found = await findDocuments(paths, {
    dialect: settings.dialect,
    indent: settings.indent,
    exclude,
    stepFiles,
    warn: (message) => warn(context, message),
  });
  const suites: ScenarioSuite[] = [];
  for (const [name, documents] of found.documents)
    suites.push(...(await dialect(name).load()).read(documents, reading));

  const sessions =
    found.sessions.length > 0 ? await (await import('./read-sessions.ts')).readSessions(found.sessions, settings) : [];

  const scenarios = suites.flatMap((suite) => suite.scenarios);
  if (sessions.length === 0 && scenarios.every(({ skip }) => skip === NO_STEPS) && !settings.allowEmpty) {
    const [empty] = scenarios;
    throw new UserError(
      empty ? `${formatLocation(empty.place)}: no scenario has any steps` : `no scenario found in ${paths.join(', ')}`,
    );
  }
  const chosen = settings.scenarios.length > 0 ? byTitles(settings.scenarios, scenarios) : new Set(scenarios);
  const kept = suites
    .map((suite) => ({ ...suite, scenarios: suite.scenarios.filter((each) => chosen.has(each)) }))
    .filter((suite) => suite.scenarios.length > 0);
  const files = [...[...found.documents.values()].flat(), ...found.sessions].map(({ path }) => path);
  return { files, suites: kept, sessions: settings.scenarios.length > 0 ? [] : sessions };
}

/** What -r names, and all that it needs. */
function byTitles(titles: readonly string[], scenarios: readonly Scenario[]): Set<Scenario> {
  const plain = (title: string): string => title.trim().toLowerCase().replace(/\s+/g, ' ');
  const chosen = new Set(
    titles.flatMap((title) => {
      const named = scenarios.filter((scenario) => plain(scenario.title) === plain(title));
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
