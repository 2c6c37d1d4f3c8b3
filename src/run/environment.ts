import { existsSync } from 'node:fs';
import type { Environment, LayeredEnvironment } from '../process/launcher.ts';
import { MARK } from '../process/process-table.ts';
import type { Suite } from '../suite/plan.ts';
import type { TestSettings } from '../suite/settings.ts';

/** The caller's side of a run. */
export interface Caller {
  readonly env: Environment;
  /** Variables that a script gets only if --env names them. */
  readonly withheld?: Environment;
  readonly cwd: string;
}

/** What the variables of a test, or of a suite's once hooks, are made from. */
interface Facts {
  readonly suite: Suite;
  readonly settings: TestSettings;
  /** Empty for the once hooks. */
  readonly testName: string;
  /** Under --each, the input's path from where the script starts. */
  readonly input: string | undefined;
  readonly dataDir: string;
  readonly commonDir: string;
  /** Under --hermetic, an empty HOME and TMPDIR. */
  readonly privateDirs: Environment | undefined;
  readonly slot: number;
}

/** Older versions of macOS lack C.UTF-8. There the same locale is C with the character set `UTF-8`, which LC_ALL can't name. */
const LACKS_C_UTF8 =
  process.platform === 'darwin' && !existsSync('/usr/share/locale/C.UTF-8') && existsSync('/usr/share/locale/UTF-8');
const LOCALE: Environment = LACKS_C_UTF8 ? { LC_CTYPE: 'UTF-8' } : { LC_ALL: 'C.UTF-8' };
const HERMETIC = { ...LOCALE, TZ: 'UTC', TERM: 'dumb', COLUMNS: '80' };
export const HERMETIC_UMASK = 0o022;

/** The variables of one run's scripts. What the tests with the same settings share is worked out once. */
export class Environments {
  readonly #caller: Caller;
  readonly #known = new WeakMap<TestSettings, { suite: Suite; shared: Environment; chosen: Environment }>();

  constructor(caller: Caller) {
    this.#caller = caller;
  }

  for(facts: Facts, marks: string): LayeredEnvironment {
    const { suite, settings, dataDir } = facts;
    const known = this.#known.get(settings);
    const { shared, chosen } = known?.suite === suite ? known : this.#share(facts);
    const own: Record<string, string> = {
      DATADIR: dataDir,
      TESTNAME: facts.testName,
      JOBSLOT: String(facts.slot),
      [MARK]: marks,
    };
    if (suite.dataDirAlias !== undefined) own[suite.dataDirAlias] = dataDir;
    if (settings.cdDatadir && !settings.hermetic) own.PWD = dataDir;
    else if (facts.input !== undefined && !settings.hermetic) own.PWD = suite.absolutePath;
    if (facts.privateDirs) Object.assign(own, facts.privateDirs);
    if (settings.env.length > 0) Object.assign(own, chosen);
    if (facts.input !== undefined) own.INPUT = facts.input;
    return { shared, own };
  }

  #share({ suite, settings, commonDir }: Facts): { shared: Environment; chosen: Environment } {
    const { env, withheld, cwd } = this.#caller;
    const chosen = userVariables(settings, { ...env, ...withheld });
    const shared = {
      ...(settings.hermetic ? HERMETIC : env),
      SRCDIR: cwd,
      SUITEDIR: suite.absolutePath,
      COMMONDIR: commonDir,
      ...(settings.command !== undefined && { COMMAND: settings.command }),
      ...chosen,
    };
    this.#known.set(settings, { suite, shared, chosen });
    return { shared, chosen };
  }
}

/** What --env, --variant and --path set, and PATH in any case. */
export function userVariables({ env, paths }: TestSettings, inherited: Environment): Record<string, string> {
  const variables: Record<string, string> = inherited.PATH === undefined ? {} : { PATH: inherited.PATH };
  for (const { name, value = inherited[name] } of env) if (value !== undefined) variables[name] = value;
  if (paths.length > 0) variables.PATH = [...paths.toReversed(), variables.PATH || '/usr/bin:/bin'].join(':');
  return variables;
}
