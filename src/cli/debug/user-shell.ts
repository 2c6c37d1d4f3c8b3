import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { basename, resolve } from 'node:path';
import { isatty } from 'node:tty';
import { findProgram, isExecutable } from '../../files/paths.ts';
import { commandWords } from '../../process/program.ts';
import { endStrays, signalEach, type Search } from '../../process/strays.ts';
import { unclaimedDescendants } from '../../process/unclaimed.ts';
import type { Attached, Attachment } from '../../run/attempt/attachment.ts';
import { variablesIn, type AttemptContext } from '../../run/context.ts';
import type { Debugging } from '../../run/debugging.ts';
import { HERMETIC_UMASK } from '../../run/environment.ts';
import type { Test } from '../../suite/plan.ts';
import { UserError } from '../../text/user-error.ts';
import type { Context } from '../context.ts';
import { lendingKeyboard } from '../signals.ts';
import { greeting } from './greeting.ts';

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
  #search: Search | undefined;

  constructor(test: Test, context: Context) {
    this.test = test;
    this.#context = context;
    const name = context.env.SHELL || '/bin/sh';
    const program = name.includes('/') ? name : findProgram(name, context.env.PATH);
    if (program === undefined || !isExecutable(program))
      throw new UserError(`--debug cannot run ${name}; set SHELL to the shell that you want`);
    this.#program = resolve(context.cwd, program);
  }

  readonly attachment: Attachment = async (test, place) => {
    if (place.scope.interrupted) return silent({ kind: 'interrupted' }, place);
    this.#context.stderr.write(greeting(test, place, isatty(0)));
    await this.#open(place);
    return silent(place.scope.interrupted ? { kind: 'interrupted' } : { kind: 'exited', code: 0 }, place);
  };

  async endLeftovers(): Promise<void> {
    if (this.#search) await endStrays(this.#search().found, this.#search);
  }

  async #open(place: AttemptContext): Promise<void> {
    const { hermetic, cdDatadir } = place.settings;
    const script = `${hermetic ? `umask ${HERMETIC_UMASK.toString(8)}; ` : ''}${isatty(0) ? ON_TERMINAL : OFF_TERMINAL}`;
    // In an empty HOME, zsh would start with its questions for new users.
    const flags = hermetic && basename(this.#program) === 'zsh' ? ['-f'] : [];
    const search = (this.#search = unclaimedDescendants());
    const shell = { file: this.#program, argv: [this.#program, ...flags] };
    const child = spawn('/bin/sh', ['-c', script, 'sh', ...commandWords(place.scope.enter?.(shell) ?? shell)], {
      cwd: cdDatadir ? place.dataDir : place.startDir,
      env: variablesIn(place),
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
      await lendingKeyboard(once(child, 'exit'), hangUp);
    } catch (error) {
      throw new UserError(`cannot open a shell: ${error instanceof Error ? error.message : String(error)}`);
    } finally {
      clearTimeout(timer);
    }
  }
}

function silent(ending: Attached['ending'], { ledger }: AttemptContext): Attached {
  const nothing = ledger.scratch.capture('stdout', 1).content();
  return {
    ending,
    printed: () => ({ ending, stdout: nothing, stderr: nothing }),
    printedLate: () => undefined,
    stopListening() {},
    discard() {},
  };
}
