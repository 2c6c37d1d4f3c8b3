import { accessSync, constants, realpathSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { formatLocation } from '../../documents/document.ts';
import { allSteps, type Scenario, type ScenarioSuite } from '../../documents/scenario.ts';
import { articlesOf, type Article } from '../../documents/typeset/article.ts';
import { page, type Result } from '../../documents/typeset/page.ts';
import { Assets, readSources, type Warn } from '../../documents/typeset/sources.ts';
import { writeAtomically } from '../../files/atomic.ts';
import { explainingErrors } from '../../files/errors.ts';
import { isSameFile, statOrUndefined } from '../../files/paths.ts';
import type { Description } from '../../report/describe.ts';
import type { TestRecord } from '../../report/events.ts';
import type { Session } from '../../suite/session.ts';
import { UserError } from '../../text/user-error.ts';
import { warn, type Context } from '../context.ts';
import { reportFiles } from '../reporters.ts';
import { checkKeepsInputs } from '../write-guard.ts';
import type { Observer } from './run-suites.ts';
import type { DocSettings } from './table.ts';

interface Documents {
  readonly files: readonly string[];
  readonly suites: readonly ScenarioSuite[];
  readonly sessions: readonly Session[];
}

/** --render: typesets the documents, calls `run` to run them, and writes the page. Returns the run's exit status. */
export async function typeset(
  target: string,
  { files, suites, sessions }: Documents,
  settings: DocSettings,
  context: Context,
  run: (observer: Observer) => Promise<number>,
): Promise<number> {
  const warnAt: Warn = (location, message) => warn(context, `${formatLocation(location)}: ${message}`);
  const prepare = async (onWarning: Warn): Promise<{ articles: Article[]; styles: string[] }> => {
    const [sources, assets] = [readSources(files, settings.date, onWarning), new Assets(onWarning)];
    const styles = sources.flatMap((source) => source.styles).map((sheet) => assets.styleOf(sheet));
    const articles = await articlesOf(sources, assets);
    checkKeepsInputs(settings, [...sources.flatMap(({ inputs }) => inputs), ...assets.paths]);
    checkTarget(target, settings);
    return { articles, styles };
  };
  const before = await prepare(warnAt);

  const [records, suiteFailures] = [new Map<Scenario | string, TestRecord>(), [] as Description[]];
  const status = await run((event, scenario) => {
    if (event.kind === 'suite-result') suiteFailures.push(...event.suite.failures);
    if (event.kind === 'test-result') records.set(scenario ?? event.test.id, event.test);
  });
  const results: Result[] = [
    ...suites
      .flatMap(({ scenarios }) => scenarios)
      .map((each) => ({ ...each, steps: allSteps(each).map(({ location }) => location), record: records.get(each) })),
    ...sessions.map(({ path: file, steps }) => ({
      title: `the commands of ${file}`,
      location: { file, line: steps[0]?.line ?? 1 },
      steps: steps.map(({ line }) => ({ file, line })),
      record: records.get(file),
    })),
  ];
  // Accepting output changes the documents, so they must be read again.
  const { articles, styles } = settings.accept || settings.review ? await prepare(() => undefined) : before;
  const text = page(articles, styles, settings.noAct ? [] : results, suiteFailures);
  writeAtomically(statOrUndefined(target) ? realpathSync.native(target) : target, Buffer.from(text));
  return status;
}

function checkTarget(target: string, settings: DocSettings): void {
  const existing = statOrUndefined(target);
  const isTarget = (path: string | undefined): boolean =>
    path !== undefined && (resolve(path) === resolve(target) || isSameFile(existing, statOrUndefined(path)));
  if ([...reportFiles(settings), settings.log].some(isTarget))
    throw new UserError(`--render and a report cannot both go to ${target}`);
  // This catches `--render a.md b.md`, where the user forgot the name of the page.
  if (!/\.html?$/i.test(target)) throw new UserError(`--render needs a name that ends in .html, not ${target}`);
  if (existing && !existing.isFile()) throw new UserError(`cannot write ${target}: it is not a regular file`);
  explainingErrors(`write ${target}`, () => accessSync(dirname(target), constants.W_OK));
}
