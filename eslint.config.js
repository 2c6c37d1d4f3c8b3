import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { noImportCircles } from './scripts/no-import-circles.js';

/** For each folder of src/, the folders that it may import. */
const layers = {
  text: [],
  files: ['text'],
  compare: ['text'],
  transcript: ['text', 'compare'],
  process: ['text', 'files'],
  terminal: ['text', 'files', 'compare', 'process'],
  suite: ['text', 'files', 'compare', 'terminal', 'transcript'],
  golden: ['text', 'files', 'compare', 'suite'],
  judge: ['text', 'files', 'compare', 'process', 'suite', 'golden', 'transcript'],
  run: ['text', 'files', 'compare', 'process', 'suite', 'golden', 'judge', 'transcript', 'terminal'],
  report: ['text', 'files', 'compare', 'process', 'suite', 'judge', 'run'],
  documents: ['text', 'files', 'compare', 'suite', 'report', 'transcript'],
  cli: ['text', 'files', 'compare', 'process', 'suite', 'golden', 'judge', 'run', 'report', 'terminal'],
};

const dialects = ['b2bt', 'yarn', 'bbt', 'subplot', 'bdd-markdown'];

/** `others` are further folders that it may not import. */
function importRule(folder, allowed, others = []) {
  const forbidden = [...Object.keys(layers).filter((other) => other !== folder && !allowed.includes(other)), ...others];
  const source = `/^(\\.\\.?\\u002f)+(${forbidden.join('|')})\\u002f/`;
  return {
    'no-restricted-syntax': [
      'error',
      {
        // A selector, because no-restricted-imports does not see import().
        selector: `:matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)[source.value=${source}]`,
        message: `${folder}/ may import only: ${allowed.join(', ') || 'itself'}. See docs/architecture.md.`,
      },
    ],
  };
}

export default defineConfig(
  { ignores: ['dist/', 'coverage/', 'tests/released/*/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { 'no-control-regex': 'off' } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { local: { rules: { 'no-import-circles': noImportCircles } } },
    rules: {
      'local/no-import-circles': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  Object.entries(layers).map(([folder, allowed]) => ({
    files: [`src/${folder}/**/*.ts`],
    rules: importRule(folder, allowed, folder === 'cli' ? ['doc'] : []),
  })),
  // Only cmdtest-doc knows documents, and no reader knows another.
  { files: ['src/cli/doc/*.ts'], rules: importRule('cli', [...layers.cli, 'documents']) },
  {
    files: dialects.map((name) => `src/documents/${name}/*.ts`),
    rules: importRule('documents', layers.documents, dialects),
  },
);
