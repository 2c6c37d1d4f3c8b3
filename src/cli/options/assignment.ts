import { didYouMean } from '../../text/nearest.ts';
import { UserError } from '../../text/user-error.ts';
import { spellingsOf, type Change, type Option, type OptionTable, type Origin } from './option.ts';

/** One use of an option, on the command line or in a file. Its value has been checked. */
export interface Assignment {
  readonly key: string;
  readonly option: Option<unknown>;
  /** As one word of a command line. */
  readonly word: string;
  readonly change: Change<unknown>;
}

export type AnyTable = Readonly<Record<string, Option<unknown>>>;

/** Checks `--spelling[=value]` against a table. */
export function assign(table: AnyTable, spelling: string, value: string | undefined, origin: Origin): Assignment {
  for (const [key, option] of Object.entries(table)) {
    const [, meaning] = spellingsOf(option).find(([name]) => name === spelling) ?? [];
    if (meaning === undefined) continue;
    const takesValue = option.form === 'value' || option.form === 'optional';
    if (value !== undefined && !takesValue) throw new UserError(`--${spelling} takes no value`);
    if (value === undefined && option.form === 'value')
      throw new UserError(`--${spelling} needs a value: ${option.argument}`);
    try {
      const word = value === undefined ? `--${spelling}` : `--${spelling}=${value}`;
      return { key, option, word, change: option.read(value ?? meaning, origin) };
    } catch (error) {
      if (!(error instanceof UserError) || error.message.startsWith(`--${spelling} `)) throw error;
      throw new UserError(`--${spelling}: ${error.message}`);
    }
  }
  throw unknownOption(table, `--${spelling}`);
}

/** What other tools call --accept. */
const MEANING_ACCEPT = /^(?:-u|--(?:update(?:-.*)?|bless|promote|overwrite))$/;

export function unknownOption(table: AnyTable, given: string): UserError {
  if (MEANING_ACCEPT.test(given)) return new UserError(`unknown option ${given} (did you mean --accept?)`);
  const known = Object.values(table).flatMap((option) => spellingsOf(option).map(([name]) => `--${name}`));
  // The original cmdtest accepts abbreviated flags, so suggest the flags that start with what was given.
  const whole = given.length > 3 ? known.filter((name) => name.startsWith(given)) : [];
  const hint =
    whole.length > 0 ? ` (did you mean ${whole.join(' or ')}?)` : given.length > 2 ? didYouMean(given, known) : '';
  return new UserError(`unknown option ${given}${hint || ' (see --help)'}`);
}

/** The defaults, or `base`, changed by each assignment in turn. */
export function applyAssignments<S>(table: OptionTable<S>, assignments: readonly Assignment[], base?: S): S {
  const settings: Record<string, unknown> = {};
  for (const [key, option] of Object.entries(table as AnyTable))
    settings[key] = base ? base[key as keyof S] : option.initial;
  for (const { key, change } of assignments) settings[key] = change.applyTo(settings[key]);
  return settings as S;
}
