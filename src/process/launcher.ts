/** What the native and portable launchers do differently: making pipes, starting a process and waiting for its exit. */
export interface Launcher {
  readonly name: 'native' | 'portable';
  /**
   * Opens a real pipe, or a named one if `path` is given. Nothing else will do: `echo >/dev/stderr` fails on the
   * sockets that Node would make, and loses data on a file.
   */
  openPipe(reader: PipeReader, path?: string): Pipe;
  /** Starts a process in a session of its own, with default signal handling and only these three descriptors. */
  spawn(launch: Launch): Child;
  /** Signals a process group, and returns whether it exists. Signal 0 only checks that. */
  signalGroup(group: number, signal: number): boolean;
}

export interface PipeReader {
  /** The chunk's memory is reused after this call, so copy what you keep. */
  data(chunk: Buffer): void;
  /** Every writer has closed the pipe. */
  end(): void;
  /** Set if a writer waits for an answer, so that reading must never be put off. */
  readonly isUrgent?: boolean;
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
  readonly needsFastTimers?: boolean;
}

export type Environment = Readonly<Record<string, string>>;

/** `shared` is the same object for many launches, so a launcher can encode it once. Variables in `own` override it. */
export interface LayeredEnvironment {
  readonly shared: Environment;
  readonly own: Environment;
}

export interface Child {
  /** This is also the ID of its process group. Undefined if it could not be started. */
  readonly pid: number | undefined;
  readonly exit: Promise<Exit>;
}

/** A code of -N means that signal N killed the process. */
export type Exit =
  { readonly kind: 'exited'; readonly code: number } | { readonly kind: 'refused'; readonly error: string };

export const READ_SIZE = 65536;
/** Enough reads to empty the largest pipe. The limit keeps a writer that never stops from blocking us. */
export const READS_PER_DRAIN = 32;
