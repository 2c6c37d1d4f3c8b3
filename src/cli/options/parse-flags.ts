import { Command, CommanderError, Option } from 'commander';
import { UserError } from '../../text/user-error.ts';
import { assign, unknownOption, type AnyTable, type Assignment } from './assignment.ts';
import { spellingsOf } from './option.ts';

export interface CommandLine {
  readonly assignments: readonly Assignment[];
  readonly paths: readonly string[];
  /** The words after `--`, which are among the paths too. */
  readonly afterDashes: readonly string[];
}

/** No argument can hold a NUL. So `--accept` is told from `--accept=$ID` with an unset variable. */
const NO_VALUE = '\0';

/**
 * Commander only splits the words into flags and values. The option table interprets them, as it does for options
 * files.
 */
export function parseFlags(table: AnyTable, argv: readonly string[], cwd: string): CommandLine {
  const assignments: Assignment[] = [];
  const command = new Command()
    .helpOption(false)
    .exitOverride()
    .configureOutput({ outputError: () => {} });
  const optionals = new Set<string>();
  for (const option of Object.values(table)) {
    if (option.form === 'optional') optionals.add(`--${option.name}`);
    for (const [spelling, meaning] of spellingsOf(option)) {
      const short = option.short && meaning ? `-${option.short}, ` : '';
      command.addOption(new Option(`${short}--${spelling}${option.argument ? ' <value>' : ''}`));
      command.on(`option:${spelling}`, (value?: string) => {
        // A flag such as --tty may itself be the value of the flag before it.
        const given = value === NO_VALUE ? undefined : value?.replace(`=${NO_VALUE}`, '');
        assignments.push(assign(table, spelling, given, { directory: cwd }));
      });
    }
  }

  const dashes = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const afterDashes = argv.slice(dashes + 1);
  // An optional value must follow `=`. Adding a placeholder keeps Commander from taking the next word.
  const words = argv.slice(0, dashes).map((word) => (optionals.has(word) ? `${word}=${NO_VALUE}` : word));
  try {
    const { operands, unknown } = command.parseOptions(words);
    const [firstUnknown] = unknown;
    if (firstUnknown !== undefined) rejectFlag(table, firstUnknown, cwd);
    return { assignments, paths: [...operands, ...afterDashes], afterDashes };
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    // A flag takes whatever word follows it as its value, so only the last word can lack one.
    if (error.code === 'commander.optionMissingArgument') rejectFlag(table, lastFlagIn(table, words.at(-1) ?? ''), cwd);
    throw new UserError(error.message);
  }
}

/** The long form of the flag that ends a word: `--jobs` for `--jobs`, `-j` and `-vj`. */
function lastFlagIn(table: AnyTable, word: string): string {
  // Commander also finds a long flag at the end of a cluster: it reads `-v-jobs` as `-v --jobs`.
  const dash = word.indexOf('-', 1);
  if (dash !== -1) return `-${word.slice(dash)}`;
  const option = Object.values(table).find(({ short }) => short === word.at(-1));
  return option ? `--${option.name}` : word;
}

/** Throws for a flag that Commander rejected, with the same message that an options file would get. */
function rejectFlag(table: AnyTable, word: string, cwd: string): never {
  const [, spelling, value] = /^--([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
  if (spelling !== undefined) assign(table, spelling, value, { directory: cwd });
  throw unknownOption(table, word);
}
