import type { Variable } from '../suite/settings.ts';
import type { Document, SourceLocation } from './document.ts';
import type { Implementation } from './implementations.ts';
import type { ScenarioSuite } from './scenario.ts';

/** What the module of a dialect exports. */
export interface Reader {
  /** Whether a file with one of the dialect's extensions holds its scenarios or steps. */
  readonly recognises: (document: Document) => boolean;
  /** Reads all the documents of the dialect at once. A mistake in one is thrown as a UserError with its location. */
  readonly read: (documents: readonly Document[], readerContext: ReaderContext) => ScenarioSuite[];
}

export interface ReaderContext {
  readonly settings: ReaderSettings;
  /** From --steps. */
  readonly userSteps: readonly Implementation[];
  readonly warn: (location: SourceLocation, message: string) => void;
  readonly note: (location: SourceLocation, message: string) => void;
  /** Set by --render with --no-act. The steps will never run, so they need no code. */
  readonly onlyTypesets: boolean;
}

/** The options that change how documents are read. */
export interface ReaderSettings {
  readonly env: readonly Variable[];
  readonly shellLibraries: readonly string[];
  readonly shell: string;
  readonly shellArguments: readonly string[];
  readonly requireAssumptions: boolean;
  readonly allowMissingSteps: boolean;
  /** Where to keep a copy of DATADIR after each step. */
  readonly snapshotDirectory: string | undefined;
  readonly exactMatch: boolean;
  readonly ignoreCasing: boolean;
  readonly ignoreWhitespaces: boolean;
  readonly ignoreBlankLines: boolean;
  readonly cleanup: boolean;
  readonly selectedSteps: readonly string[];
  readonly excludedSteps: readonly string[];
  readonly includedSteps: readonly string[];
  readonly context: string | undefined;
  readonly soonMs: number;
}
