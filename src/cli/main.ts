import { removeAbandoned, removeEvidence } from '../golden/evidence.ts';
import { count } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import { visibleLine } from '../text/visible.ts';
import { EXIT, type Context } from './context.ts';
import { commandsFor } from './hints.ts';
import { settle } from './options/assignment.ts';
import { readCommandLine } from './options/command-line.ts';
import type { Settings } from './options/settings.ts';
import { OPTIONS } from './options/table.ts';
import { makePlan, survey } from './planning.ts';
import { openReporters } from './reporters.ts';
import { runPlan, statusOf } from './run-plan.ts';

/** The `cmdtest` command. Returns its exit status. */
export async function main(context: Context): Promise<number> {
  const commandLine = await readCommandLine(OPTIONS, context.argv, context.cwd);
  const asked = settle(OPTIONS, commandLine.assignments);
  const print = (text: string): number => (context.stdout.write(text), EXIT.passed);
  if (asked.help || asked.version) return print((await import('./about.ts')).about(asked));
  checkActions(asked);

  const found = await survey(commandLine, context);
  const { settings, discovery } = found;
  if (settings.clean) {
    const evidence =
      settings.tests.length === 0 ? discovery.evidence : (await makePlan(found)).tests.flatMap((test) => test.evidence);
    removeEvidence([...evidence, ...discovery.abandoned]);
    return print(settings.quiet ? '' : `removed ${count(evidence.length, 'file')}\n`);
  }
  const plan = await makePlan(found);
  if (settings.list) return print(plan.tests.map((test) => `${visibleLine(test.id)}\n`).join(''));

  removeAbandoned(discovery.abandoned);
  const reporters = await openReporters(settings, context, commandsFor(context.program, commandLine));
  const status = settings.run
    ? await runPlan(plan, settings, context, reporters.listener)
    : statusOf((await import('../run/accept-only.ts')).acceptWithoutRunning(plan, reporters.listener));
  reporters.close();
  return status;
}

function checkActions(settings: Settings): void {
  const [first, second] = (['accept', 'clean', 'list'] as const).filter((action) => settings[action]);
  if (second) throw new UserError(`--${first} and --${second} cannot be used together`);
  if (!settings.run && !settings.accept)
    throw new UserError('--no-run needs --accept; to see which tests would run, use --list');
}
