import { lstatSync, mkdirSync, readdirSync, rmdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { codeOf, explainingErrors, orUndefined } from '../files/errors.ts';
import { removeTree } from '../files/remove.ts';
import { parseFileName } from '../suite/file-names.ts';
import { shellQuote } from '../text/shell.ts';
import { UserError } from '../text/user-error.ts';

const RECORDED = ['stdout', 'stderr', 'exit', 'stdout-pattern', 'stderr-pattern', 'after'];

/** It prints something, so that a test that was never written does not pass. */
const TEMPLATE = `# Run the program here. Files that it needs can go into "$DATADIR".
echo 'this test is not written yet'`;

interface NewTest {
  readonly written: readonly string[];
  /** Removes the test again, with what has been recorded for it and the directories that were made for it. */
  readonly undo: () => void;
}

/** Writes the script of a new test, `DIR/NAME`, and any options, or else nothing. Neither it nor recording overwrites. */
export function writeNewTest(given: string, command: readonly string[], options = ''): NewTest {
  const test = given.replace(/\.script$/, '');
  if (test.endsWith('/') || ['', '.', '..'].includes(basename(test)))
    throw new UserError(`--new ${given}: the test needs a name, as in tests/NAME`);
  const script = `${test}.script`;
  const written = options === '' ? [script] : [script, `${test}.options`];
  return explainingErrors(`write ${script}`, () => {
    const endangered = [...written, ...(command.length > 0 ? RECORDED.map((role) => `${test}.${role}`) : [])];
    const taken = endangered.find((path) => lstatSync(path, { throwIfNoEntry: false }));
    if (taken !== undefined) throw new UserError(`${taken} exists already, and --new never overwrites`);
    const body = command.length > 0 ? command.map(shellQuote).join(' ') : TEMPLATE;
    const undo = undoFor(test, mkdirSync(dirname(script), { recursive: true }));
    try {
      // The options come first, so that the script is never there without them.
      if (options !== '') writeFileSync(`${test}.options`, options, { flag: 'wx' });
      writeFileSync(script, `#!/bin/sh\n${body}\n`, { flag: 'wx', mode: 0o777 });
    } catch (error) {
      // A file that has appeared meanwhile is another process's.
      if (codeOf(error) !== 'EEXIST') undo();
      throw error;
    }
    return { written, undo };
  });
}

/** `made` is the outermost directory that was made for the test. Files that are there now are left alone. */
function undoFor(test: string, made: string | undefined): () => void {
  const [directory, name] = [dirname(test), basename(test)];
  const present = new Set(readdirSync(directory));
  const isOurs = (file: string): boolean => {
    const stem = parseFileName(file)?.stem;
    return !present.has(file) && (stem === name || stem?.startsWith(`${name}@`) === true);
  };
  return () =>
    orUndefined(() => {
      for (const file of readdirSync(directory).filter(isOurs)) removeTree(join(directory, file));
      if (made === undefined) return;
      for (let each = resolve(directory); each !== dirname(resolve(made)); each = dirname(each)) rmdirSync(each);
    });
}
