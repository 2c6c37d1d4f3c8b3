import { ERROR_HINTS } from '../../features/table.ts';
import { translateFor } from '../../report/translate.ts';
import type { Listener } from '../../run/results.ts';
import type { Plan, Test } from '../../suite/plan.ts';
import { UserError } from '../../text/user-error.ts';
import { visibleLine } from '../../text/visible.ts';
import { EXIT, printError, type Context } from '../context.ts';
import type { CommandLine } from '../options/command-line.ts';
import { discover, failedLastTime, makePlan, namedTests } from '../planning.ts';
import { openReporters } from '../reporters.ts';
import { prepareFeatures, runPlan } from '../run-plan.ts';
import { commandsFor } from '../suggested-commands.ts';
import { UserShell } from './user-shell.ts';

const MOST_NAMED = 10;

/** --debug: runs one test with the user's shell in the place of its script. Returns the exit status. */
export async function debug(commandLine: CommandLine, context: Context): Promise<number> {
  const found = await discover(commandLine, context);
  const named = await namedTests(found);
  const test = onlyOne(found.settings.failed ? failedLastTime(named, context) : named);
  const settings = {
    ...found.settings,
    shard: undefined,
    reports: [],
    output: undefined,
    log: undefined,
    verbose: false,
  };
  const plan = withoutSkip(test, await makePlan({ ...found, settings }, context));

  const featuresOf = await prepareFeatures(plan, settings, context);
  const reporters = await openReporters(settings, context, undefined);
  const report = translateFor(reporters.report, commandsFor(context, commandLine, plan, named), ERROR_HINTS);
  const listener: Listener = (event) => {
    // A summary would count the test as passed, and a progress line would be drawn over the shell.
    if (!['run-finished', 'test-started', 'test-ended'].includes(event.kind)) report(event);
    if (event.kind === 'run-started') reporters.stopProgress();
    if ((event.kind === 'test-result' || event.kind === 'suite-result') && event.result.workArea !== undefined)
      context.stdout.write(`Test work area: ${visibleLine(event.result.workArea)}\n`);
  };
  const shell = new UserShell(test, context);
  const status = await runPlan(plan, settings, context, listener, { featuresOf, debugging: shell });
  reporters.close();
  if (shell.wasOpened) return status;
  printError(context, `no shell was opened, because ${test.id} did not get as far as its script`);
  return status === EXIT.passed ? EXIT.failed : status;
}

function onlyOne(tests: readonly Test[]): Test {
  if (tests.length === 1 && tests[0]) return tests[0];
  throw new UserError(`--debug takes one test, and ${tests.length} are selected; choose one with -t`, {
    details: [...tests.slice(0, MOST_NAMED).map(({ id }) => id), ...(tests.length > MOST_NAMED ? ['...'] : [])],
  });
}

/** A test is often marked --skip because it is waiting to be debugged. */
function withoutSkip(test: Test, plan: Plan): Plan {
  return { ...plan, skips: new Map([...plan.skips].filter(([skipped]) => skipped !== test)) };
}
