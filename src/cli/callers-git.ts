// Git tells the programs that it starts which repository it is working on. A test that runs git in a scratch directory
// would then change that repository.
import type { Environment } from '../process/launcher.ts';

/** What `git rev-parse --local-env-vars` prints, and GIT_QUARANTINE_PATH, under which git refuses to update any ref. */
const REPOSITORY_VARIABLES = new Set([
  'GIT_ALTERNATE_OBJECT_DIRECTORIES',
  'GIT_COMMON_DIR',
  'GIT_CONFIG',
  'GIT_CONFIG_COUNT',
  'GIT_CONFIG_PARAMETERS',
  'GIT_DIR',
  'GIT_GRAFT_FILE',
  'GIT_IMPLICIT_WORK_TREE',
  'GIT_INDEX_FILE',
  'GIT_INTERNAL_SUPER_PREFIX',
  'GIT_NO_REPLACE_OBJECTS',
  'GIT_OBJECT_DIRECTORY',
  'GIT_PREFIX',
  'GIT_QUARANTINE_PATH',
  'GIT_REPLACE_REF_BASE',
  'GIT_SHALLOW_FILE',
  'GIT_WORK_TREE',
]);

/** Splits off the variables of the git that started cmdtest. Those that the user exported outside git stay in `env`. */
export function withoutCallersGit(all: Environment): { env: Environment; withheld: Environment } {
  if (!isStartedByGit(all)) return { env: all, withheld: {} };
  const entries = Object.entries(all);
  return {
    env: Object.fromEntries(entries.filter(([name]) => !REPOSITORY_VARIABLES.has(name))),
    withheld: Object.fromEntries(entries.filter(([name]) => REPOSITORY_VARIABLES.has(name))),
  };
}

/**
 * Git sets GIT_EXEC_PATH for all that it starts, but so do users who have moved their git. So a second trace is needed.
 * Git also adds that directory to PATH. In case a hook has reset PATH: git sets GIT_PREFIX in a work tree, and GIT_DIR
 * to `.` in the hooks that receive a push.
 */
function isStartedByGit({ GIT_EXEC_PATH, GIT_PREFIX, GIT_DIR, PATH = '' }: Environment): boolean {
  if (!GIT_EXEC_PATH) return false;
  return PATH.split(':').includes(GIT_EXEC_PATH) || GIT_PREFIX !== undefined || GIT_DIR === '.';
}
