/** All that the two launchers do differently: making pipes, starting a process and hearing of its end. */
export interface Launcher {
  readonly name: 'native' | 'portable';
  /**
   * A real pipe: `echo >/dev/stderr` fails on the sockets that Node would make, and loses data on a file. With `path`
   * it gets that name.
   */
  openPipe(reader: PipeReader, path?: string): Pipe;
  /** Starts a process in a session of its own, with default signal handling and only these three descriptors. */
  spawn(launch: Launch): Child;
  /** Signals a process group, and tells whether it exists. Signal 0 only asks. */
  signalGroup(group: number, signal: number): boolean;
}

export interface PipeReader {
  /** The chunk is only lent: its memory is used again. */
  data(chunk: Buffer): void;
  /** Every writer has closed the pipe. */
  end(): void;
}

export interface Pipe {
  /** The caller hands this to a child, and then closes it. */
  readonly writeFd: number;
  /** Delivers what is in the pipe at this moment. */
  drain(): void;
  close(): void;
}

export interface Launch {
  readonly file: string;
  readonly argv: readonly string[];
  readonly env: LayeredEnvironment;
  /** Undefined for our own working directory. */
  readonly cwd: string | undefined;
  readonly stdio: readonly [number, number, number];
  /** See Command. */
  readonly isWatched?: boolean;
}

export type Environment = Readonly<Record<string, string>>;

/** `shared` is the same object for many launches, so a launcher may prepare it once. `own` wins. */
export interface LayeredEnvironment {
  readonly shared: Environment;
  readonly own: Environment;
}

export interface Child {
  /** Also its process group. Undefined if it could not be started. */
  readonly pid: number | undefined;
  readonly exit: Promise<Exit>;
}

/** A negative code is death by that signal. */
export type Exit =
  { readonly kind: 'exited'; readonly code: number } | { readonly kind: 'refused'; readonly error: string };

export const READ_SIZE = 65536;
/** Enough reads to empty the largest pipe, and few enough to return from a writer that never stops. */
export const READS_PER_DRAIN = 32;
