import { removeEvidence } from '../golden/evidence.ts';
import { tidyLeftovers } from '../golden/swap.ts';
import { count } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import { warnOfIgnoredFlags } from './clashes/warn.ts';
import { print, type Context } from './context.ts';
import { CMDTEST_MANUAL } from './manual/cmdtest-manual.ts';
import { applyAssignments, assign } from './options/assignment.ts';
import { readCommandLine } from './options/command-line.ts';
import type { Settings } from './options/settings.ts';
import { OPTIONS } from './options/table.ts';
import { discover, namedTests, type Discovered } from './planning.ts';
import { test } from './test-command.ts';

/** Each of these is a different job, so a command line may have only one. */
const ACTIONS = ['accept', 'review', 'clean', 'list', 'new', 'merge', 'watch', 'debug'] as const;

/** The `cmdtest` command. Returns its exit status. */
export async function main(context: Context): Promise<number> {
  let commandLine = readCommandLine(OPTIONS, context.argv, context.cwd);
  const settings = applyAssignments(OPTIONS, commandLine.assignments);
  if (settings.help || settings.version || settings.completion) {
    const { about } = await import('./manual/about.ts');
    return print(context, about(settings, context.argv, CMDTEST_MANUAL));
  }
  checkActions(settings);
  warnOfIgnoredFlags(settings, commandLine.assignments, context);
  if (settings.new !== undefined) return (await import('./new-command.ts')).makeNew(settings.new, commandLine, context);
  if (settings.record) {
    const accept = assign(OPTIONS, 'accept', undefined, { directory: context.cwd });
    commandLine = { ...commandLine, assignments: [...commandLine.assignments, accept] };
  }
  if (settings.merge) return (await import('./shards.ts')).merge(commandLine.paths, settings, context);
  if (settings.watch) return (await import('./watch/watch.ts')).watch(commandLine, context);
  if (settings.debug) return (await import('./debug/debug.ts')).debug(commandLine, context);
  if (settings.clean) return clean(await discover(commandLine, context), context);
  return test(commandLine, context);
}

async function clean(found: Discovered, context: Context): Promise<number> {
  const { settings, discovery } = found;
  const evidence =
    settings.tests.length + settings.except.length === 0
      ? discovery.evidence()
      : (await namedTests(found)).flatMap((each) => each.evidence);
  tidyLeftovers(discovery.leftovers);
  removeEvidence(evidence);
  return print(context, settings.quiet ? '' : `removed ${count(evidence.length, 'file')}\n`);
}

function checkActions(settings: Settings): void {
  const [first, second] = ACTIONS.filter((action) => settings[action]);
  if (second) throw new UserError(`--${first} and --${second} cannot be used together`);
  const notRecording = settings.accept?.length ? 'accept=ID' : !settings.run ? 'no-run' : first;
  if (settings.record && notRecording && !['accept', 'new', 'list'].includes(notRecording))
    throw new UserError(`--record and --${notRecording} cannot be used together`);
  if (!settings.run && !settings.accept)
    throw new UserError('--no-run needs --accept; to see which tests would run, use --list');
}
