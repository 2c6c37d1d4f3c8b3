import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { explainingErrors } from '../files/errors.ts';
import { shellQuote } from '../text/shell.ts';
import { UserError } from '../text/user-error.ts';

const RECORDED = ['stdout', 'stderr', 'exit', 'stdout-pattern', 'stderr-pattern', 'after'];

/** It prints something, so that a test that was never written does not pass. */
const TEMPLATE = `# Run the program here. Files that it needs can go into "$DATADIR".
echo 'this test is not written yet'`;

/** Writes the script of a new test, `DIR/NAME`, and any options. Returns their paths. Neither it nor recording overwrites. */
export function writeNewTest(given: string, command: readonly string[], options = ''): string[] {
  const test = given.replace(/\.script$/, '');
  if (test.endsWith('/') || ['', '.', '..'].includes(basename(test)))
    throw new UserError(`--new ${given}: the test needs a name, as in tests/NAME`);
  const script = `${test}.script`;
  const written = options === '' ? [script] : [script, `${test}.options`];
  explainingErrors(`write ${script}`, () => {
    const endangered = [...written, ...(command.length > 0 ? RECORDED.map((role) => `${test}.${role}`) : [])];
    const taken = endangered.find((path) => lstatSync(path, { throwIfNoEntry: false }));
    if (taken !== undefined) throw new UserError(`${taken} exists already, and --new never overwrites`);
    mkdirSync(dirname(script), { recursive: true });
    const body = command.length > 0 ? command.map(shellQuote).join(' ') : TEMPLATE;
    writeFileSync(script, `#!/bin/sh\n${body}\n`, { flag: 'wx', mode: 0o777 });
    if (options !== '') writeFileSync(`${test}.options`, options, { flag: 'wx' });
  });
  return written;
}
