import type { Capture } from './capture.ts';
import type { LayeredEnvironment } from './launcher.ts';
import type { Program } from './program.ts';
import type { Stray } from './strays.ts';

/**
 * Owns the processes of one attempt, or of a suite's once hooks. Whatever they start may keep running until the scope
 * is closed.
 */
export interface Scope {
  /** The value that MARK must have in each command's environment. */
  readonly marks: string;
  readonly interrupted: boolean;
  /** Where Linux lists the sockets that its processes can reach. */
  readonly netDirectory: string;
  /** Runs one command to its end. Throws a UserError if it can't be started. */
  run(command: Command): Promise<Finished>;
  /**
   * Wraps a program that is started without `run`, so that it runs inside the scope. Absent if no wrapping is needed.
   */
  enter?(program: Program): Program;
  /** Ends the remaining processes and returns them. `thorough` searches even if there is no sign of a stray. */
  close(thorough: boolean): Promise<Stray[]>;
}

export interface Command {
  readonly program: Program;
  readonly env: LayeredEnvironment;
  readonly cwd: string | undefined;
  readonly umask: number | undefined;
  readonly stdin: string | undefined;
  /** Standard output and error, or one capture for both. */
  readonly captures: readonly [Capture, Capture] | readonly [Capture];
  /** A path at which the first capture's pipe can be opened for as long as the command runs. */
  readonly fifo?: string;
  /** Aborting this stops the command. The abort reason must be an Ending. */
  readonly stopper?: AbortSignal;
  /** Set if cmdtest needs its own short timers to fire on time while the command runs, as when it drives a terminal. */
  readonly needsFastTimers?: boolean;
  readonly timeoutMs: number;
  /** Set for teardowns, which still run after an interrupt. */
  readonly isTeardown: boolean;
}

/** How a process ended. A code of -N means that signal N killed it. */
export type Ending =
  | { readonly kind: 'exited'; readonly code: number }
  | { readonly kind: 'timed-out'; readonly afterMs: number }
  | { readonly kind: 'interrupted' }
  | { readonly kind: 'cut-short'; readonly reason: string };

export interface Finished {
  readonly ending: Ending;
  /** Whether it took SIGKILL to stop it. */
  readonly wasKilled?: boolean;
  /** Whether a background process still holds the pipes, so that more output may come. */
  readonly isHeld: () => boolean;
}
