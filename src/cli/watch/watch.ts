import { ShownDifferences } from '../../golden/shown.ts';
import { UserError } from '../../text/user-error.ts';
import { Channel } from '../channel.ts';
import { EXIT, printError, strictStatus, warn, type Context } from '../context.ts';
import { Keyboard, type KeyPress } from '../keyboard.ts';
import { withoutOldReports } from '../old-reports.ts';
import { assign } from '../options/assignment.ts';
import type { CommandLine } from '../options/command-line.ts';
import { OPTIONS } from '../options/table.ts';
import { discover } from '../planning.ts';
import { statusAfter } from '../signals.ts';
import { StrictViolations } from '../strict.ts';
import { test } from '../test-command.ts';
import { Changes, SelfWriteFilter } from './changes.ts';
import { watchSetOf, type WatchSet } from './watch-set.ts';

/** `--watch`: runs the tests, and again whenever a file changes. Returns the status of the last run. */
export async function watch(commandLine: CommandLine, context: Context): Promise<number> {
  const changes = new Changes((message) => warn(context, `some changes will go unnoticed: ${message}`));
  try {
    changes.watch(await findWatchSet(commandLine, context));
    return await loop(commandLine, { ...context, shown: new ShownDifferences() }, changes);
  } finally {
    changes.close();
  }
}

/** Discovers the tests silently, because the run itself prints the same warnings. */
async function findWatchSet(commandLine: CommandLine, context: Context): Promise<WatchSet> {
  return watchSetOf(
    await discover(commandLine, { ...context, violations: new StrictViolations(), stderr: { write: () => {} } }),
    context,
  );
}

async function loop(commandLine: CommandLine, context: Context, changes: Changes): Promise<number> {
  const hasKeys = await new Channel(0, 'standard input').isTerminal();
  const selfWrites = new SelfWriteFilter();
  const runWith = (...flags: string[]): Promise<number> => {
    const assignments = [
      ...commandLine.assignments,
      ...flags.map((flag) => assign(OPTIONS, flag, undefined, { directory: context.cwd })),
    ];
    const fresh = { ...context, violations: new StrictViolations() };
    const run = async (): Promise<number> => strictStatus(await test({ ...commandLine, assignments }, fresh), fresh);
    // A half-typed options file is no reason to stop watching.
    return withoutOldReports(context, run).catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      printError(context, error.message);
      return EXIT.error;
    });
  };

  for (;;) {
    const status = await runWith();
    if (status > EXIT.error) return status;
    const press = selfWrites.afterRun(await changes.take())
      ? undefined
      : await idle(context, changes, selfWrites, hasKeys);
    if (press && 'signal' in press) return statusAfter(press.signal);
    if (press?.key === 'q' || context.stdout.breakage) return status;
    context.stdout.write('\n');
    try {
      // The change may have been a new suite, or a link that now leads elsewhere.
      changes.watch(await findWatchSet(commandLine, context));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
    }
    if (press?.key === 'a') {
      await runWith('accept', 'no-run');
      await changes.take();
    }
  }
}

/** Waits for a key that has a meaning, a signal or a change. Returns undefined for a change. */
async function idle(
  { stdout }: Context,
  changes: Changes,
  selfWrites: SelfWriteFilter,
  hasKeys: boolean,
): Promise<KeyPress | undefined> {
  const keyboard = hasKeys ? await Keyboard.open() : undefined;
  stdout.write(`Watching for changes.${hasKeys ? ' [a]ccept, [r]erun or [q]uit?' : ''}\n`);
  try {
    while (!stdout.breakage) {
      const press = await Promise.race([changes.any().then(() => undefined), ...(keyboard ? [keyboard.next()] : [])]);
      if (press && ('signal' in press || 'arq'.includes(press.key))) return press;
      const paths = press ? [] : await changes.take();
      selfWrites.whileIdle(paths);
      if (paths.length > 0) break;
    }
    return undefined;
  } finally {
    keyboard?.close();
  }
}
