import { UserError } from '../../text/user-error.ts';
import { print, type Context } from '../context.ts';
import { settle } from '../options/assignment.ts';
import { readCommandLine } from '../options/command-line.ts';
import { DOC_OPTIONS } from './table.ts';
import { readSuites } from './read-suites.ts';
import { runSuites } from './run-suites.ts';

/** The `cmdtest-doc` command. Returns its exit status. */
export async function main(context: Context): Promise<number> {
  const commandLine = await readCommandLine(DOC_OPTIONS, context.argv, context.cwd);
  const settings = settle(DOC_OPTIONS, commandLine.assignments);
  if (settings.help || settings.version || settings.completion) {
    const [{ about }, { DOC_MANUAL }] = [await import('../manual/about.ts'), await import('./manual.ts')];
    return print(context, about(settings, DOC_MANUAL));
  }
  if (commandLine.paths.length === 0) throw new UserError('name a document, or a directory of them (see --help)');
  context.lapses.isStrict = settings.strict;
  const suites = await readSuites(commandLine.paths, settings, context);
  if (settings.into === undefined) return runSuites(suites, commandLine, settings, context);
  return (await import('./export.ts')).exportSuites(suites, settings.into, commandLine, settings, context);
}
