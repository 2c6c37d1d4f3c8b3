// The two flags that read the JSON reports of earlier runs: --merge and --balance.
import { statOrUndefined } from '../files/paths.ts';
import { readJsonReport } from '../report/json-reader.ts';
import { checkComplete, replay } from '../report/merge.ts';
import { UserError } from '../text/user-error.ts';
import { EXIT, warn, type Context } from './context.ts';
import type { Settings } from './options/settings.ts';
import { openReporters } from './reporters.ts';
import { statusOf } from './run-plan.ts';
import { checkKeepsInputs, WriteGuard } from './write-guard.ts';

/** `--merge FILE...`. Returns the exit status of the run as a whole. */
export async function merge(paths: readonly string[], settings: Settings, context: Context): Promise<number> {
  if (paths.length === 0) throw new UserError('--merge needs the files that the shards wrote with --report json=FILE');
  if (settings.reports.some(({ format }) => format === 'patch'))
    throw new UserError("--merge can't write a patch; have each shard write one, and give them all to git apply");
  await new WriteGuard(context).check(settings, () => paths);
  const empty = paths.find((path) => statOrUndefined(path)?.isFile() && !statOrUndefined(path)?.size);
  if (empty !== undefined)
    throw new UserError(`${empty} is not a JSON report of cmdtest: it is empty, so its shard did not start or finish`);
  const reports = paths.map(readJsonReport);
  checkComplete(reports);
  if (!settings.allowEmpty && reports.every(({ tests }) => tests.length === 0))
    throw new UserError(`there are no tests in ${paths.join(', ')}`);
  context.violations.isStrict = settings.strict;
  const reporters = await openReporters(settings, context);
  const summary = replay(reports, reporters.report);
  reporters.close();
  if (summary.failures > 0 || summary.notRun === 0) return statusOf(summary);
  warn(context, 'a shard was stopped before it had run all its tests');
  return EXIT.failed;
}

/** Reads the report that --balance names. Returns the milliseconds of each test that ran, by id. */
export function readBalance(path: string, { reports, output, log }: Settings): Map<string, number> {
  // Only a new JSON report may overwrite it.
  checkKeepsInputs({ output, log, reports: reports.filter(({ format }) => format !== 'json') }, [path]);
  const file = statOrUndefined(path);
  if (!file || (file.isFile() && !file.size)) {
    throw new UserError(
      `--balance: ${path} ${file ? 'is empty' : 'does not exist'}; write it with --report json=FILE in a run without --balance`,
    );
  }
  const ran = readJsonReport(path).tests.filter(
    ({ status, durationMs }) => status !== 'skipped' && status !== 'not-run' && durationMs > 0,
  );
  return new Map(ran.map(({ id, durationMs }) => [id, durationMs]));
}
