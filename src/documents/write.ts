import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { explainingErrors } from '../files/errors.ts';
import { removeTree } from '../files/remove.ts';
import { UserError } from '../text/user-error.ts';
import { visibleLine } from '../text/visible.ts';
import { formatLocation } from './document.ts';
import type { Scenario, ScenarioSuite, Step } from './scenario.ts';
import { claimUniqueName, command, slug } from './shell.ts';

// Generates the scripts of scenario suites, and writes them out as plain test directories.

/** This runs from dist/, where the build puts check.cjs and jsonata.cjs. */
const DIST = import.meta.dirname;

/** Returns extra lines for the .cmdtestrc of a suite's directory. */
type OptionsFor = (directory: string, suite: ScenarioSuite) => readonly string[];

/** A document without scenarios, such as a cram file, that generates the files of its own directory. */
export interface RenderedDocument {
  readonly file: string;
  filesFor(directory: string): ReadonlyMap<string, Buffer>;
}

/** The text of a test directory's files, by their paths in it. */
type Files = Map<string, string>;

/** What share/steps.sh prints before the label of each step. */
const HEADING = '--- step: ';

/** The verify script replaces golden files, so a failed scenario can't be accepted by mistake. */
const VERIFY = `#!/bin/sh
# A scenario passes by its exit code. If it fails, this shows its last step.
[ "$ACTUAL_EXIT" != 0 ] || exit 0
start=$(grep -an '^${HEADING}' | tail -n 1)
tail -n "+\${start%%:*}" "$ACTUAL_STDOUT" 2>/dev/null || cat "$ACTUAL_STDOUT" "$ACTUAL_STDERR"
exit 1
`;

/**
 * Writes suites as plain test directories: one suite into `top` itself, and several into a directory each. `top` must be
 * empty or missing.
 */
export function writeSuites(
  suites: readonly ScenarioSuite[],
  top: string,
  optionsFor: OptionsFor,
  others: readonly RenderedDocument[] = [],
): Map<ScenarioSuite, string> {
  const made = explainingErrors(`write ${top}`, () => mkdirSync(top, { recursive: true }));
  const [existing] = explainingErrors(`read ${top}`, () => readdirSync(top));
  if (existing !== undefined)
    throw new UserError(`${top} is not empty (it holds ${existing}), and --into never overwrites`);
  const taken = new Map<string, number>();
  const directoryFor = ({ file }: ScenarioSuite | RenderedDocument): string =>
    suites.length + others.length === 1
      ? top
      : join(top, claimUniqueName(taken, slug(basename(file).replace(/(?<=.)\.[^.]*$/, '')) || 'suite'));
  const directories = new Map(suites.map((suite) => [suite, directoryFor(suite)]));
  try {
    for (const [suite, directory] of directories)
      explainingErrors(`write ${directory}`, () => writeSuite(suite, directory, optionsFor));
    for (const other of others) {
      const directory = directoryFor(other);
      explainingErrors(`write ${directory}`, () => {
        mkdirSync(directory, { recursive: true });
        writeFiles(other.filesFor(directory), directory);
      });
    }
  } catch (error) {
    for (const path of made === undefined ? readdirSync(top).map((name) => join(top, name)) : [made]) removeTree(path);
    throw error;
  }
  return directories;
}

function writeSuite(suite: ScenarioSuite, directory: string, optionsFor: OptionsFor): void {
  mkdirSync(directory, { recursive: true });
  const files = renderSuite(suite, optionsFor(directory, suite));
  for (const name of [...(suite.library ? ['steps.sh', suite.library] : []), ...suite.support]) {
    files.set(
      `lib/${name}`,
      readFileSync(name.endsWith('.cjs') ? join(DIST, name) : join(DIST, '../share', name), 'utf8'),
    );
  }
  writeFiles(files, directory);
}

function writeFiles(files: ReadonlyMap<string, string | Buffer>, directory: string): void {
  for (const [name, text] of files) {
    const isNested = name.includes('/');
    if (isNested) mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), text, {
      flag: 'wx',
      mode: !isNested && text.slice(0, 2).toString() === '#!' ? 0o777 : 0o666,
    });
  }
}

/** The name of each scenario's test. The numbers keep them in order. */
export function testNames({ scenarios }: ScenarioSuite): Map<Scenario, string> {
  const width = Math.max(2, String(scenarios.length).length);
  const nameOf = ({ title }: Scenario, index: number): string =>
    [String(index + 1).padStart(width, '0'), slug(title)].filter(Boolean).join('-');
  return new Map(scenarios.map((scenario, index) => [scenario, nameOf(scenario, index)]));
}

/** Finds the last of these steps that a script's output announces, with its label and the output that follows it. */
export function lastStepIn(
  output: string,
  steps: readonly Step[],
): { step: Step; label: string; rest: string } | undefined {
  const byLabel = new Map(steps.map((step) => [visibleLine(`${formatLocation(step.location)}: ${step.text}`), step]));
  const lines = output.split('\n');
  const at = lines.findLastIndex((line) => line.startsWith(HEADING) && byLabel.has(line.slice(HEADING.length)));
  const label = lines[at]?.slice(HEADING.length) ?? '';
  const step = byLabel.get(label);
  return step && { step, label, rest: lines.slice(at + 1).join('\n') };
}

/**
 * Generates a suite's files, except those that ship with the package. `options` are the user's, and override the
 * dialect's.
 */
function renderSuite(suite: ScenarioSuite, options: readonly string[]): Files {
  const { library, once, settings } = suite;
  const files: Files = new Map(suite.files);
  const script = (comment: string, ...parts: (readonly string[])[]): string => {
    const start = ['#!/bin/sh', `# ${visibleLine(comment)}`, ...(library ? [`. "$SUITEDIR/lib/${library}"`] : [])];
    return [start, ...parts]
      .filter((lines) => lines.length > 0)
      .map(joinLines)
      .join('\n');
  };
  const stepLines = (step: Step): string[] => [
    library
      ? command('step', visibleLine(formatLocation(step.location)), visibleLine(step.text))
      : `# ${visibleLine(step.meaning)}`,
    step.code,
  ];

  const order = suite.keepsOrder ? ['--shared-datadir'] : [];
  files.set('.cmdtestrc', joinLines(['--no-recursive', ...order, ...suite.options, ...options]));
  if (library) files.set('lib/settings.sh', joinLines(['# What the options of cmdtest-doc chose.', ...settings]));
  if (once?.setup) files.set('setup-once', script('Before the first scenario', once.setup));
  if (once?.teardown) files.set('teardown-once', script('After the last scenario', once.teardown));

  const names = testNames(suite);
  for (const [scenario, name] of names) {
    const { assumptions, cleanups = [], opening = [], needs = [], skip, stdin } = scenario;
    const write = (role: string, first: readonly string[], steps: readonly Step[]): void =>
      void files.set(
        `${name}.${role}`,
        script(`${scenario.title} (${formatLocation(scenario.location)})`, first, ...steps.map(stepLines)),
      );
    write('script', opening, scenario.steps);
    if (assumptions?.steps.length) write('setup', assumptions.required ? [] : ['skip_on_failure'], assumptions.steps);
    if (cleanups.length > 0) write('teardown', assumptions?.steps.length ? ['unless_setup_failed'] : [], cleanups);
    if (library) files.set(`${name}.verify`, VERIFY);
    if (stdin !== undefined) files.set(`${name}.stdin`, stdin);
    const own = [
      ...(scenario.options ?? []),
      ...needs.map((needed) => `--needs=${names.get(needed)}`),
      ...(skip === undefined ? [] : [`--skip=${visibleLine(skip)}`]),
    ];
    if (own.length > 0) files.set(`${name}.options`, joinLines(own));
  }
  return files;
}

function joinLines(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join('');
}
