import { UserError } from '../../text/user-error.ts';
import { print, start, type Context } from '../context.ts';
import { withoutOldReports } from '../old-reports.ts';
import { applyAssignments } from '../options/assignment.ts';
import { readCommandLine } from '../options/command-line.ts';
import { respell } from './bbt-spellings.ts';
import { readSuites } from './read-suites.ts';
import { runSuites } from './run-suites.ts';
import { DOC_OPTIONS, isForSessions } from './table.ts';

/** The `cmdtest-doc` command. Returns its exit status. */
async function main(context: Context): Promise<number> {
  const commandLine = readCommandLine(DOC_OPTIONS, respell(DOC_OPTIONS, context.argv), context.cwd);
  const settings = applyAssignments(DOC_OPTIONS, commandLine.assignments);
  if (settings.help || settings.version || settings.completion) {
    const [{ about }, { DOC_MANUAL }] = [await import('../manual/about.ts'), await import('./manual.ts')];
    return print(context, about(settings, context.argv, DOC_MANUAL));
  }
  if (commandLine.paths.length === 0) throw new UserError('name a document, or a directory of them (see --help)');
  context.violations.isStrict = settings.strict;
  const { render } = settings;
  const conflicting = settings.into !== undefined ? 'into' : settings.list ? 'list' : settings.explain && 'explain';
  if (render !== undefined && conflicting) throw new UserError(`--render and --${conflicting} cannot be used together`);
  const documents = await readSuites(commandLine, settings, context);
  const { suites, sessions } = documents;
  const unsupported = suites[0] && commandLine.assignments.find(({ key }) => isForSessions(key));
  if (unsupported)
    throw new UserError(
      `--${unsupported.option.name} is for cram files and console blocks, and not for ${suites[0]?.file}`,
    );
  if (settings.accept && settings.review) throw new UserError('--accept and --review cannot be used together');
  if (render !== undefined) {
    return (await import('./typesetting.ts')).typeset(render, documents, settings, context, (observer) =>
      runSuites(suites, sessions, commandLine, settings, context, observer),
    );
  }
  if (settings.into === undefined) return runSuites(suites, sessions, commandLine, settings, context);
  return (await import('./export.ts')).exportSuites(suites, sessions, settings.into, commandLine, settings, context);
}

start('cmdtest-doc', (context) => withoutOldReports(context, main));
