import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { noImportCircles } from './scripts/no-import-circles.js';

/** Each folder of src/ may import the folders before it in this list, and no others. */
const layers = [
  'text',
  'files',
  'compare',
  'steps',
  'process',
  'suite',
  'judge',
  'normalise',
  'changes',
  'golden',
  'run',
  'report',
  'features',
  'documents',
  'cli',
];

const features = readdirSync(`${import.meta.dirname}/src/features`).filter((name) => !name.endsWith('.ts'));
const dialects = ['b2bt', 'yarn', 'bbt', 'subplot', 'bdd-markdown'];

/** `others` are further folders that it may not import. */
function importRule(folder, others = []) {
  const forbidden = [...layers.slice(layers.indexOf(folder) + 1), ...others];
  const source = `/^(\\.\\.?\\u002f)+(${forbidden.join('|')})\\u002f/`;
  return {
    'no-restricted-syntax': [
      'error',
      {
        // A selector, because no-restricted-imports does not see import().
        selector: `:matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)[source.value=${source}]`,
        message: `This file may not import from: ${forbidden.join(', ')}. See docs/architecture.md.`,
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
  layers.slice(0, -1).map((folder) => ({ files: [`src/${folder}/**/*.ts`], rules: importRule(folder) })),
  // Only cmdtest-doc knows documents. No reader of documents knows another, and no feature knows another.
  // The exception is file-owner.ts, because neither program may write a report over a document.
  {
    files: ['src/cli/**/*.ts'],
    ignores: ['src/cli/doc/**', 'src/cli/file-owner.ts'],
    rules: importRule('cli', ['doc', 'documents']),
  },
  { files: dialects.map((name) => `src/documents/${name}/*.ts`), rules: importRule('documents', dialects) },
  { files: ['src/features/*/*.ts'], rules: importRule('features', features) },
);
