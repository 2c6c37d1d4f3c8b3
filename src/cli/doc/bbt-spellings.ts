import { UserError } from '../../text/user-error.ts';
import type { AnyTable } from '../options/assignment.ts';

// bbt's spellings of options that cmdtest-doc already has. They are not in the option table, so that --help lists each
// option once.

const IGNORES = ['--ignore_casing', '--ignore_whitespaces', '--ignore_blank_lines'];

/** bbt's -c, -k, -r, -s and -td are missing because they have another meaning here. */
const FLAGS = new Map<string, readonly string[]>([
  ['--keep_going', []],
  ['--recursive', []],
  ['--status_bar', []],
  ['-sb', []],
  ['-em', ['--exact_match']],
  ['-ic', ['--ignore_casing']],
  ['-iw', ['--ignore_whitespaces']],
  ['-ibl', ['--ignore_blank_lines']],
  ['-hm', IGNORES],
  ['--human_match', IGNORES],
  ...['--exact_match', ...IGNORES].map((name): [string, string[]] => [name, [name]]),
]);

/** For each bbt option that takes a value, the cmdtest-doc option to put before that value. */
const WITH_VALUE = new Map([
  ['--junit', '--report=junit='],
  ['--tmp_dir', '--tempdir='],
  ['-e', '--exclude-step='],
  ['-i', '--include='],
]);

/** Rewrites a command line to use the spellings in the option table. */
export function respell(table: AnyTable, argv: readonly string[]): string[] {
  const rest = [...argv];
  let groups: (readonly string[])[] = [];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') return [...groups.flat(), word, ...rest];
    const [, written = word, attached] = /^(--[^=]+)=(.*)$/s.exec(word) ?? [];
    // bbt treats a dash inside a name as an underscore.
    const name = written.replace(/(?<=^--.+)-/g, '_');
    const [flags, lead] = [FLAGS.get(name), WITH_VALUE.get(name)];
    if (lead !== undefined) {
      const value = attached ?? rest.shift();
      if (!value) throw new UserError(`${written} needs a value`);
      groups.push([lead + value]);
    } else if (flags) {
      if (attached !== undefined) throw new UserError(`${written} takes no value`);
      // In bbt the later flag wins.
      if (flags.includes('--exact_match')) groups = groups.filter(([first = '']) => !IGNORES.includes(first));
      groups.push(flags);
    } else groups.push([word, ...rest.splice(0, takesNextWord(table, word) ? 1 : 0)]);
  }
  return groups.flat();
}

function takesNextWord(table: AnyTable, word: string): boolean {
  if (!word.startsWith('-')) return false;
  const valued = Object.values(table).filter(({ form }) => form === 'value');
  if (word.startsWith('--')) return valued.some(({ name }) => word === `--${name}`);
  // In a cluster such as -vt, the first letter that takes a value gets the rest of the word, if there is any.
  return word.split('').findIndex((letter) => valued.some(({ short }) => short === letter)) === word.length - 1;
}
