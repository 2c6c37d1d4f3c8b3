import type { MaskRules } from '../compare/masks/values.ts';
import type { Content } from '../files/content.ts';
import type { Environment } from '../process/launcher.ts';
import type { Scratch } from '../process/scratch.ts';
import type { Stream } from '../suite/plan.ts';
import type { TestSettings } from '../suite/settings.ts';
import type { TemporaryPaths } from './temporary-paths.ts';

/** Where a text comes from, as `$STREAM` tells a filter. */
export type Source = Stream | 'file';

/** What normalising needs from the attempt. */
export interface NormaliseContext {
  readonly settings: TestSettings;
  readonly scratch: Scratch;
  /** DATADIR, which is always replaced by its name. */
  readonly temporaryPaths: TemporaryPaths;
  /** COMMONDIR, and the directories of --hermetic. See `Observation.named`. */
  readonly otherPaths: TemporaryPaths;
  /** From each temporary path that has moved to where 1.1.0 had it. */
  readonly olderPaths?: TemporaryPaths;
  /** The port of --server, which is replaced by `$PORT`. */
  readonly port?: number;
  /** Set to mask as an earlier release did. */
  readonly maskRules?: MaskRules;
  /** What `--mask paths` replaces, and with which name. */
  readonly ownPaths: () => ReadonlyMap<string, string>;
  /** The script's environment. */
  readonly variables: () => Environment;
  /** Runs the shell command of --filter. `name` is what an error calls the input. */
  readonly runFilter: (command: string, input: Content, source: Source, name: string) => Promise<Content>;
  readonly warn: (message: string) => void;
}
