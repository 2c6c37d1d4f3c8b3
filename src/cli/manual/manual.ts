import type { Option } from '../options/option.ts';

/** What --help, the man page, the reference and shell completion say of a program. */
export interface Manual {
  readonly program: string;
  readonly purpose: string;
  readonly operands: string;
  readonly introduction: string;
  readonly groups: Readonly<Record<string, Readonly<Record<string, Option<unknown>>>>>;
  /** Further sections of the man page: terms and their meanings. */
  readonly glossaries: Readonly<Record<string, Readonly<Record<string, string>>>>;
  readonly seeAlso: string;
}

export const EXIT_STATUSES = {
  '0': 'nothing failed',
  '1': 'something failed',
  '2': 'wrong usage, bad input, or no tests',
  '128+n': 'stopped by signal n',
};

export function optionsOf({ groups }: Manual): Option<unknown>[] {
  return Object.values(groups).flatMap((group) => Object.values(group));
}
