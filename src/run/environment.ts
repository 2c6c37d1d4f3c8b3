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
  /** Under --hermetic, an empty HOME and TMPDIR. */
  readonly privateDirs: Environment | undefined;
  readonly slot: number;
}

const HERMETIC = { LC_ALL: 'C.UTF-8', TZ: 'UTC', TERM: 'dumb', COLUMNS: '80' };
export const HERMETIC_UMASK = 0o022;

export function environmentFor(place: Place, caller: Caller): Record<string, string> {
  const { suite, settings } = place;
  const env: Record<string, string> = settings.hermetic ? { ...HERMETIC, ...place.privateDirs } : { ...caller.env };
  env.DATADIR = place.dataDir;
  if (suite.dataDirAlias !== undefined) env[suite.dataDirAlias] = place.dataDir;
  env.SRCDIR = caller.cwd;
  env.SUITEDIR = suite.absolutePath;
  env.TESTNAME = place.testName;
  env.COMMONDIR = place.commonDir;
  env.JOBSLOT = String(place.slot);
  if (settings.command !== undefined) env.COMMAND = settings.command;
  if (settings.cdDatadir && !settings.hermetic) env.PWD = place.dataDir;
  return Object.assign(env, userVariables(settings, caller.env));
}

/** What --env, --variant and --path set, and PATH in any case. */
export function userVariables({ env, paths }: TestSettings, inherited: Environment): Record<string, string> {
  const variables: Record<string, string> = inherited.PATH === undefined ? {} : { PATH: inherited.PATH };
  for (const { name, value = inherited[name] } of env) if (value !== undefined) variables[name] = value;
  if (paths.length > 0) variables.PATH = [...paths.toReversed(), variables.PATH || '/usr/bin:/bin'].join(':');
  return variables;
}
