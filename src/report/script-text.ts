import { readStart } from '../files/content.ts';
import type { TestSettings } from '../suite/settings.ts';
import { decodeMarked } from '../text/typed-text.ts';
import { KIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';

const SHOWN_CHARACTERS = 16 * KIB;
/** More is read than is shown, so that a value which spans the cut is still found and hidden. */
const READ_BYTES = 64 * KIB;
/** Short values are not hidden. Hiding the 1 of `--env DEBUG=1` would garble the script, and protect no secret. */
const MIN_HIDDEN_LENGTH = 4;

/** The start of a script, for a report to show. A script that is binary or can't be read has none. */
export function scriptText(path: string, env: TestSettings['env']): string | undefined {
  let text: string;
  try {
    text = decodeMarked(readStart(path, READ_BYTES));
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
  text = withoutValues(text, env);
  // Half of a surrogate pair would be shown as an invalid byte.
  const start = text.slice(0, SHOWN_CHARACTERS).replace(/[\ud800-\udbff]$/, '');
  if (start.includes('\0')) return undefined;
  // The text is copied, because a slice would keep the whole string in memory.
  return start === text ? text : [...start, '\n[the rest is left out]\n'].join('');
}

function withoutValues(text: string, env: TestSettings['env']): string {
  const names = new Map(env.map(({ name, value = '' }) => [value, name]));
  const values = [...names.keys()].filter((value) => value.length >= MIN_HIDDEN_LENGTH);
  const longestFirst = values.sort((left, right) => right.length - left.length);
  const hide = (part: string, index: number): string => {
    const value = longestFirst[index];
    if (value === undefined) return part;
    const rest = part.split(value).map((piece) => hide(piece, index + 1));
    return rest.join(`<value of ${names.get(value)}>`);
  };
  return hide(text, 0);
}
