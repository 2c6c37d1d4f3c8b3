import { removeEvidence } from '../golden/evidence.ts';
import { tidyLeftovers } from '../golden/swap.ts';
import { count } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import { visibleLine } from '../text/visible.ts';
import { EXIT, print, type Context } from './context.ts';
import { commandsFor } from './hints.ts';
import { assign, settle } from './options/assignment.ts';
import { readCommandLine, type CommandLine } from './options/command-line.ts';
import type { Settings } from './options/settings.ts';
import { OPTIONS } from './options/table.ts';
import { makePlan, namedTests, survey, type Survey } from './planning.ts';
import { openReporters } from './reporters.ts';
import { runPlan, statusOf } from './run-plan.ts';

/** Each of these is a different job. */
const ACTIONS = ['accept', 'review', 'clean', 'list', 'new'] as const;

/** The `cmdtest` command. Returns its exit status. */
export async function main(context: Context): Promise<number> {
  const commandLine = await readCommandLine(OPTIONS, context.argv, context.cwd);
  const asked = settle(OPTIONS, commandLine.assignments);
  if (asked.help || asked.version) return print(context, (await import('./about.ts')).about(asked));
  checkActions(asked);
  return asked.new === undefined ? test(commandLine, context) : makeNew(asked.new, commandLine, context);
}

async function test(commandLine: CommandLine, context: Context): Promise<number> {
  const found = await survey(commandLine, context);
  const { settings } = found;
  if (settings.clean) return clean(found, context);
  const plan = await makePlan(found, context);
  if (settings.list) return print(context, plan.tests.map(({ id }) => `${visibleLine(id)}\n`).join(''));

  const reviewing = settings.review ? await import('./review.ts') : undefined;
  await reviewing?.checkReviewIsPossible(context);
  tidyLeftovers(found.discovery.leftovers);
  const reporters = await openReporters(settings, context, commandsFor(context.program, commandLine));
  let status: number;
  if (reviewing) status = await reviewing.review(plan, settings, context, reporters);
  else if (settings.run) status = await runPlan(plan, settings, context, reporters.listener);
  else status = statusOf((await import('../run/accept-only.ts')).acceptWithoutRunning(plan, reporters.listener));
  reporters.close();
  return status;
}

async function clean(found: Survey, context: Context): Promise<number> {
  const { settings, discovery } = found;
  const evidence =
    settings.tests.length === 0 ? discovery.evidence() : (await namedTests(found)).flatMap((each) => each.evidence);
  tidyLeftovers(discovery.leftovers);
  removeEvidence(evidence);
  return print(context, settings.quiet ? '' : `removed ${count(evidence.length, 'file')}\n`);
}

async function makeNew(
  name: string,
  { assignments, paths, afterDashes: command }: CommandLine,
  context: Context,
): Promise<number> {
  if (paths.length > command.length)
    throw new UserError(`--new takes no PATH; put the command after --, as in --new ${name} -- ${paths[0]}`);
  const script = (await import('../golden/new-test.ts')).writeNewTest(name, command);
  print(context, `wrote ${visibleLine(script)}\n`);
  if (command.length === 0) return EXIT.passed;
  const accept = assign(OPTIONS, 'accept', undefined, { directory: context.cwd });
  return test({ assignments: [...assignments, accept], paths: [script], afterDashes: [] }, context);
}

function checkActions(settings: Settings): void {
  const [first, second] = ACTIONS.filter((action) => settings[action]);
  if (second) throw new UserError(`--${first} and --${second} cannot be used together`);
  if (!settings.run && !settings.accept)
    throw new UserError('--no-run needs --accept; to see which tests would run, use --list');
}
