// Does what `tsc && eslint .` does, in one process, so that src/ is parsed and its types are worked out only once.
// It also runs shellcheck on the shell libraries.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { ESLint } from 'eslint';
import ts from 'typescript';

const root = fileURLToPath(new URL('..', import.meta.url));

// These were not written for shellcheck. Every other library must pass it.
const LIBRARIES_OF_1_0 = [
  'bbt.sh',
  'bdd-markdown.sh',
  'commands.sh',
  'steps.sh',
  'subplot-functions.bash',
  'subplot.sh',
  'yarn.sh',
];

const program = readProgram();
const passed = [checkTypes(), await lint(), checkShell()];
if (passed.includes(false)) process.exitCode = 1;

function readProgram() {
  const config = ts.getParsedCommandLineOfConfigFile(`${root}tsconfig.json`, undefined, {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic(diagnostic) {
      show([diagnostic]);
      process.exit(1);
    },
  });
  const host = ts.createCompilerHost(config.options);
  // As in tsc. Most of Node's and the language's declarations are comments.
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  return ts.createProgram({
    rootNames: config.fileNames,
    options: config.options,
    configFileParsingDiagnostics: ts.getConfigFileParsingDiagnostics(config),
    host,
  });
}

function checkTypes() {
  const diagnostics = ts.getPreEmitDiagnostics(program);
  show(diagnostics);
  return diagnostics.length === 0;
}

function checkShell() {
  const names = readdirSync(`${root}share`).filter(
    (name) => /\.(ba)?sh$/.test(name) && !LIBRARIES_OF_1_0.includes(name),
  );
  const { status, error } = spawnSync(
    'shellcheck',
    names.map((name) => `share/${name}`),
    { cwd: root, stdio: 'inherit' },
  );
  if (error) process.stdout.write(`cannot run shellcheck: ${error.message}\n`);
  return status === 0;
}

function show(diagnostics) {
  const host = { getCanonicalFileName: (name) => name, getCurrentDirectory: () => root, getNewLine: () => '\n' };
  process.stdout.write(ts.formatDiagnostics(diagnostics, host));
}

async function lint() {
  const parserOptions = { projectService: false, programs: [program] };
  const eslint = new ESLint({
    cwd: root,
    overrideConfig: { files: ['src/**/*.ts'], languageOptions: { parserOptions } },
  });
  const results = await eslint.lintFiles('.');
  process.stdout.write(await (await eslint.loadFormatter()).format(results));
  return results.every(({ errorCount }) => errorCount === 0);
}
