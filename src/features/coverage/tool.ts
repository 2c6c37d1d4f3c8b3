import type { Environment } from '../../process/launcher.ts';
import type { Notice } from '../../text/notice.ts';

/** One toolchain's way to write coverage data, and to report on it. */
export interface Tool {
  /** The name of its directory in a run's directory. */
  readonly name: string;
  /** The variables that send its data to `directory`. */
  variables(directory: string, test: TestFacts): Environment;
  /** After the last test: makes the data ready for a report. */
  collect(directory: string, run: RunFacts): Collected;
}

export interface TestFacts {
  /** The variables that the test would have without --coverage. */
  readonly env: Environment;
  readonly srcDir: string;
  /** A temporary directory for files that the tool needs while tests run. */
  readonly supportDir: string;
}

export interface RunFacts {
  /** The files that `$COMMAND` has named. */
  readonly programs: ReadonlySet<string>;
  /** A path as a word of a shell command. */
  readonly word: (path: string) => string;
}

export interface Collected {
  /** The shell command that makes a report. Undefined if there is no data. */
  readonly command?: string | undefined;
  readonly notices?: readonly Notice[];
}
