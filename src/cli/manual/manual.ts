import type { Option } from '../options/option.ts';

/** What --help, the man page, the reference and shell completion say of a program. */
export interface Manual {
  readonly program: string;
  readonly purpose: string;
  readonly operands: string;
  readonly introduction: string;
  /** What -h shows: one line for each kind of file, and the flags that a newcomer needs. */
  readonly short: {
    readonly glossaries: Manual['glossaries'];
    readonly options: readonly Option<unknown>[];
  };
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

/** The groups as --help and completion offer them. Only the man page and the reference have the legacy flags. */
export function offeredGroups({ groups }: Manual): { title: string; options: Option<unknown>[] }[] {
  return Object.entries(groups)
    .map(([title, group]) => ({ title, options: Object.values(group).filter(({ legacy }) => !legacy) }))
    .filter(({ options }) => options.length > 0);
}
