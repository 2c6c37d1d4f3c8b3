// The process around a command: its streams and environment, error messages and exit statuses.
import { explainingErrors } from '../files/errors.ts';
import type { ShownDifferences } from '../golden/shown.ts';
import type { Environment } from '../process/launcher.ts';
import type { Writer } from '../report/events.ts';
import { UserError } from '../text/user-error.ts';
import { visibleLine } from '../text/visible.ts';
import { Channel } from './channel.ts';
import { inheritedEnvironment } from './inherited.ts';
import { StrictViolations } from './strict.ts';

/** All that a command knows of the process that it runs in. */
export interface Context {
  readonly program: string;
  readonly argv: readonly string[];
  readonly env: Environment;
  readonly cwd: string;
  readonly stdout: Channel;
  readonly stderr: Writer;
  readonly violations: StrictViolations;
  /** Under --watch, the differences that are on the screen. */
  readonly shown?: ShownDifferences;
}

/** Messages are shortened, because they may quote a value of any size. */
const MAX_MESSAGE_LENGTH = 2000;

export const EXIT = { passed: 0, failed: 1, error: 2 } as const;

/** Runs a command as this process, and exits with its status. No error gets out as a stack trace. */
export function start(program: string, command: (context: Context) => Promise<number>): void {
  const [stdout, stderr] = [new Channel(1, 'to standard output'), new Channel(2, 'to standard error')];
  const exitWithError = (error: unknown): never => {
    const message = error instanceof UserError ? error.message : `internal error: ${String(error)}`;
    printError({ stderr, program }, message);
    for (const line of error instanceof UserError ? error.details : [])
      stderr.write(`${line && `  ${shortLine(line)}`}\n`);
    process.exit(EXIT.error);
  };
  process.on('uncaughtException', exitWithError);
  const main = async (): Promise<void> => {
    const cwd = explainingErrors('find the working directory', () => process.cwd());
    const env = inheritedEnvironment();
    const context = {
      program,
      argv: process.argv.slice(2),
      env,
      cwd,
      stdout,
      stderr,
      violations: new StrictViolations(),
    };
    const status = strictStatus(await command(context), context);
    if (stdout.breakage?.kind === 'error') throw new UserError(stdout.breakage.message);
    process.exit(status);
  };
  main().catch(exitWithError);
}

/** Under --strict, turns a pass with skips, flaky tests or warnings into a failure, and prints why. */
export function strictStatus(status: number, context: Context): number {
  const failureReason = status === EXIT.passed ? context.violations.failureReason() : undefined;
  if (failureReason === undefined) return status;
  printError(context, failureReason);
  return EXIT.failed;
}

/** Where temporary directories go: under --tempdir, or else where the system keeps them. */
export function temporaryRoot(tempdir: string | undefined, { env }: Context): string {
  return tempdir ?? (env.TMPDIR || '/tmp');
}

/** For a command whose whole job is to print something. */
export function print({ stdout }: Context, text: string): number {
  stdout.write(text);
  return EXIT.passed;
}

export function printError({ stderr, program }: Pick<Context, 'stderr' | 'program'>, message: string): void {
  stderr.write(`${program}: ${shortLine(message)}\n`);
}

export function warn(context: Context, message: string): void {
  context.violations.warnings.add(message);
  printError(context, `warning: ${message}`);
}

export function note(context: Context, message: string): void {
  context.violations.notes.add(message);
  printError(context, `note: ${message}`);
}

function shortLine(text: string): string {
  const half = MAX_MESSAGE_LENGTH / 2;
  return visibleLine(text.length > MAX_MESSAGE_LENGTH ? `${text.slice(0, half)} ... ${text.slice(-half)}` : text);
}
