import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { basename, resolve } from 'node:path';
import { isatty } from 'node:tty';
import { FEATURES } from '../../features/table.ts';
import { findProgram, isExecutable } from '../../files/paths.ts';
import { NO_FAILURES } from '../../judge/observation.ts';
import { commandWords } from '../../process/program.ts';
import { endStrays, signalEach, unclaimedDescendants, type StraySearch } from '../../process/strays.ts';
import { programOf } from '../../run/attempt/program.ts';
import type { Attempt } from '../../run/attempt/request.ts';
import { withoutOutput, type ScriptRunner } from '../../run/attempt/runner.ts';
import { pathFor, variablesIn, type AttemptContext } from '../../run/context.ts';
import { HERMETIC_UMASK } from '../../run/environment.ts';
import type { AttemptResult } from '../../run/results.ts';
import type { Debugging } from '../../run/run-test.ts';
import type { Test } from '../../suite/plan.ts';
import { shellQuote } from '../../text/shell.ts';
import { UserError } from '../../text/user-error.ts';
import { visibleLine } from '../../text/visible.ts';
import type { Context } from '../context.ts';
import { whileInForeground } from '../signals.ts';

/**
 * A shell that is killed leaves the terminal to a dead process group, and perhaps in raw mode. Node can't take it back,
 * so an `sh` with job control stands between us.
 */
const ON_TERMINAL = 'trap : INT QUIT HUP; modes=$(stty -g); set -m; "$@"; stty "$modes" 2>/dev/null; set +m';
const OFF_TERMINAL = 'exec "$@"';
const HANG_UP_GRACE_MS = 1000;

/** The user's shell, on our own streams and in our session, where it can have the terminal. */
export class UserShell implements Debugging {
  readonly test: Test;
  wasOpened = false;
  readonly #context: Context;
  readonly #program: string;
  #search: StraySearch | undefined;

  constructor(test: Test, context: Context) {
    this.test = test;
    this.#context = context;
    const name = context.env.SHELL || '/bin/sh';
    const program = name.includes('/') ? name : findProgram(name, context.env.PATH);
    if (program === undefined || !isExecutable(program))
      throw new UserError(`--debug cannot run ${name}; set SHELL to the shell that you want`);
    this.#program = resolve(context.cwd, program);
  }

  /** One attempt with the shell as its script. Only its hooks and its server can fail it. */
  async run(attempt: Attempt): Promise<AttemptResult> {
    const settings = { ...this.test.settings, failOnLeak: false, filter: undefined };
    const result = await attempt({
      test: { ...this.test, verify: undefined, settings },
      expectation: { wantsTree: false, judge: () => NO_FAILURES },
      runner: this.#runner,
      isInteractive: true,
    });
    // The shell is not in the attempt's scope, so what it left running is ended here.
    if (this.#search) await endStrays(this.#search().found, this.#search);
    return { ...result, logs: [] };
  }

  readonly #runner: ScriptRunner = async (test, context) => {
    if (!context.scope.interrupted) {
      this.#context.stderr.write(greeting(test, context, isatty(0)));
      await this.#open(context);
    }
    return withoutOutput(context.scope.interrupted ? { kind: 'interrupted' } : { kind: 'exited', code: 0 });
  };

  async #open(context: AttemptContext): Promise<void> {
    const { hermetic, cdDatadir } = context.settings;
    const script = `${hermetic ? `umask ${HERMETIC_UMASK.toString(8)}; ` : ''}${isatty(0) ? ON_TERMINAL : OFF_TERMINAL}`;
    // In an empty HOME, zsh would start with its questions for new users.
    const flags = hermetic && basename(this.#program) === 'zsh' ? ['-f'] : [];
    const search = (this.#search = unclaimedDescendants());
    const shell = { file: this.#program, argv: [this.#program, ...flags] };
    const child = spawn('/bin/sh', ['-c', script, 'sh', ...commandWords(context.scope.enter?.(shell) ?? shell)], {
      cwd: cdDatadir ? context.dataDir : context.startDir,
      env: { ...variablesIn(context), ...pathFor(context, 'script') },
      stdio: 'inherit',
    });
    this.wasOpened = child.pid !== undefined;

    let timer: NodeJS.Timeout | undefined;
    // An interactive shell ignores SIGTERM.
    const hangUp = (): void => {
      if (signalEach(search().found, 'SIGHUP') === 0) child.kill('SIGHUP');
      timer ??= setTimeout(() => {
        signalEach(search().found, 'SIGKILL');
        child.kill('SIGKILL');
      }, HANG_UP_GRACE_MS);
    };
    try {
      await whileInForeground(once(child, 'exit'), hangUp);
    } catch (error) {
      throw new UserError(`cannot open a shell: ${error instanceof Error ? error.message : String(error)}`);
    } finally {
      clearTimeout(timer);
    }
  }
}

/** What is printed before the shell opens: the command that runs the script, and how that differs from a real run. */
function greeting(test: Test, context: AttemptContext, isTerminal: boolean): string {
  const { against, hermetic } = test.settings;
  const features = FEATURES.filter((entry) => entry.isUsedBy(test));
  const notes = [
    ...features.map(({ debugNote }) => debugNote),
    against !== undefined && '--against: $COMMAND is the program under test, and the reference is not run.',
    hermetic && '--hermetic: HOME is empty and TERM is dumb, for your shell too.',
    !isTerminal && 'Standard input is not a terminal, so the shell reads its commands from it.',
  ];
  return [
    `Debugging ${test.id}. To run its script:`,
    `  ${scriptCommand(
      test,
      context,
      features.some(({ readsTerminal }) => readsTerminal),
    )}`,
    ...notes.filter((note) => typeof note === 'string'),
    'Leave the shell to run the teardowns and clean up.',
  ]
    .map((line) => `${visibleLine(line)}\n`)
    .join('');
}

function scriptCommand({ subject, stdin }: Test, context: AttemptContext, readsTerminal: boolean): string {
  const { file, argv } = programOf(subject, context);
  const words = [file.includes('/') ? file : `./${file}`, ...argv.slice(1)].map(shellQuote).join(' ');
  if (stdin !== undefined) return `${words} < ${shellQuote(resolve(context.srcDir, stdin))}`;
  return readsTerminal ? words : `${words} < /dev/null`;
}
