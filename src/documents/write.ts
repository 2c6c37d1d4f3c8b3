import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { explainingErrors } from '../files/errors.ts';
import { removeTree } from '../files/remove.ts';
import { UserError } from '../text/user-error.ts';
import { renderSuite } from './render.ts';
import type { ScenarioSuite } from './scenario.ts';
import { claim, slug } from './shell.ts';

/** This runs from dist/, where the build puts check.cjs and jsonata.cjs. */
const DIST = import.meta.dirname;

/** Gives further lines for the .cmdtestrc of a suite's directory. */
type OptionsFor = (directory: string, suite: ScenarioSuite) => readonly string[];

/** A document that is no suite of scenarios, and the files of its directory. */
export interface Rendered {
  readonly file: string;
  filesFor(directory: string): ReadonlyMap<string, Buffer>;
}

/**
 * Writes suites as plain test directories: one suite into `top` itself, and several into a directory each. `top` must be
 * empty or missing.
 */
export function writeSuites(
  suites: readonly ScenarioSuite[],
  top: string,
  optionsFor: OptionsFor,
  others: readonly Rendered[] = [],
): Map<ScenarioSuite, string> {
  const made = explainingErrors(`write ${top}`, () => mkdirSync(top, { recursive: true }));
  const [inTheWay] = explainingErrors(`read ${top}`, () => readdirSync(top));
  if (inTheWay !== undefined)
    throw new UserError(`${top} is not empty (it holds ${inTheWay}), and --into never overwrites`);
  const taken = new Map<string, number>();
  const directoryFor = ({ file }: ScenarioSuite | Rendered): string =>
    suites.length + others.length === 1
      ? top
      : join(top, claim(taken, slug(basename(file).replace(/(?<=.)\.[^.]*$/, '')) || 'suite'));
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
