import type { Environment } from '../process/launcher.ts';
import type { Suite } from '../suite/plan.ts';
import type { TestSettings } from '../suite/settings.ts';

/** The caller's side of a run. */
export interface Caller {
  readonly env: Environment;
  readonly cwd: string;
}

/** Where a test, or a suite's once hooks, run. */
export interface Place {
  readonly suite: Suite;
  readonly settings: TestSettings;
  /** Empty for the once hooks. */
  readonly testName: string;
  readonly dataDir: string;
  readonly onceDataDir: string;
  readonly commonDir: string;
  readonly slot: number;
}

export function environmentFor(place: Place, caller: Caller): Record<string, string> {
  const { suite, settings } = place;
  const env: Record<string, string> = { ...caller.env };
  env.DATADIR = place.dataDir;
  if (suite.dataDirAlias !== undefined) env[suite.dataDirAlias] = place.dataDir;
  env.SRCDIR = caller.cwd;
  env.SUITEDIR = suite.absolutePath;
  env.TESTNAME = place.testName;
  env.COMMONDIR = place.commonDir;
  env.JOBSLOT = String(place.slot);
  if (settings.command !== undefined) env.COMMAND = settings.command;
  if (settings.cdDatadir) env.PWD = place.dataDir;
  return env;
}
