import type { FeatureEntry } from '../entry.ts';

/** The variables with which users collect coverage by hand. */
const VARIABLES = [
  'GCOV_PREFIX',
  'LLVM_PROFILE_FILE',
  'GOCOVERDIR',
  'NODE_V8_COVERAGE',
  'COVERAGE_PROCESS_START',
  'COVERAGE_FILE',
];

/** `--coverage`: the programs that the tests run write their coverage data to one directory. */
export const COVERAGE: FeatureEntry = {
  isUsedBy: ({ settings }) => settings.coverage !== undefined,
  load: async () => (await import('./coverage.ts')).coverageFeature(),
  notesOn({ coverage, hermetic, env: chosen }, env) {
    if (coverage === undefined && !hermetic) return [];
    const isChosen = (name: string): boolean => chosen.some((variable) => variable.name === name);
    if (coverage !== undefined)
      return VARIABLES.filter((name) => name !== 'COVERAGE_PROCESS_START' && isChosen(name)).map(
        (name) => `--coverage sets ${name}, so the value from --env or --variant is not used`,
      );
    return VARIABLES.filter((name) => env[name] && !isChosen(name)).map(
      (name) => `--hermetic drops ${name}, so that coverage data is lost; use cmdtest --coverage DIR, or --env ${name}`,
    );
  },
};
