import { statOrUndefined } from '../files/paths.ts';
import { readJsonReport } from '../report/json-reader.ts';
import { UserError } from '../text/user-error.ts';
import type { Settings } from './options/settings.ts';
import { checkReportsSpare } from './reporters.ts';

/** The milliseconds, by id, of the tests that ran in the report that --balance names. */
export function readBalance(path: string, { reports, output }: Settings): Map<string, number> {
  // Only a newer JSON report may take its place.
  checkReportsSpare({ output, reports: reports.filter(({ format }) => format !== 'json') }, () => [path]);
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
