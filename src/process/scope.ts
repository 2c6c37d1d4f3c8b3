import type { Capture } from './capture.ts';
import type { LayeredEnvironment } from './launcher.ts';
import type { Program } from './program.ts';
import type { Stray } from './strays.ts';

/** Where the processes of one attempt, or of a suite's once hooks, live. What they start may live until it is closed. */
export interface Scope {
  /** The value that MARK must have in each command's environment. */
  readonly marks: string;
  readonly interrupted: boolean;
  /** Where Linux lists the sockets that its processes can reach. */
  readonly netDirectory: string;
  /** Runs one command to its end. Throws a UserError if it can't be started. */
  run(command: Command): Promise<Finished>;
  /** How a program that is started in some other way gets in, if that takes anything. */
  enter?(program: Program): Program;
  /** Ends what is left, and names it. `thorough` looks even where there is no sign of a stray. */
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
  /** Stops the command. Its reason is the Ending. */
  readonly stopper?: AbortSignal;
  /** Whether something of ours needs short timers to be on time while it runs. */
  readonly isWatched?: boolean;
  readonly timeoutMs: number;
  /** Teardowns run on after an interrupt. */
  readonly cleansUp: boolean;
}

/** How a process ended. A negative code is death by that signal. */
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
