import { isUtf8 } from 'node:buffer';
import { stripVTControlCharacters } from 'node:util';
import { decodeBytes } from '../text/bytes.ts';
import { decodeMarked, encodingOf } from '../text/typed-text.ts';
import { MIB } from '../text/units.ts';
import { explainValues } from './explain-values.ts';
import type { Tolerance } from './tolerance-names.ts';

const EXPLAINED_LIMIT = 4 * MIB;

/** A kind of difference that is hard to see in a diff. */
interface Subtlety {
  readonly remove: (text: string) => string;
  /** `side` is the one that `remove` changes, if only one. */
  readonly words: (side: string | undefined, other: string | undefined) => string;
  readonly tolerance?: Tolerance;
}

const within = (side: string | undefined): string => (side ? ` in ${side}` : '');
const eachLine = (text: string, change: (line: string) => string): string => text.split('\n').map(change).join('\n');

const SUBTLETIES: readonly Subtlety[] = [
  { remove: stripVTControlCharacters, words: (side) => `ANSI escapes${within(side)}`, tolerance: 'ansi' },
  {
    remove: (text) => text.replaceAll('\r\n', '\n'),
    words: (side) => `line endings (CRLF${within(side)})`,
    tolerance: 'crlf',
  },
  {
    remove: (text) => eachLine(text, trimBlanks),
    words: (side) => `trailing white space${within(side)}`,
    tolerance: 'trailing-space',
  },
  {
    remove: (text) => text.replace(/\n$/, ''),
    words: (_, other) => `the final newline${other ? ` (missing in ${other})` : ''}`,
    tolerance: 'space',
  },
  {
    remove: (text) => text.normalize(),
    words: () => 'Unicode normalisation (the same characters, composed differently)',
  },
  { remove: sortLines, words: () => 'the order of the lines', tolerance: 'order' },
];

const SIDES = ['the golden file', 'the output'] as const;

/** One line that names the difference, if all of it is of the kind that is hard to see. */
export function explain(expected: Buffer, actual: Buffer): string | undefined {
  if (Math.max(expected.length, actual.length) > EXPLAINED_LIMIT) return undefined;
  const [golden, output] = [decode(expected, actual), decode(actual, expected)];
  const equalWithout = (subtleties: readonly Subtlety[]): boolean => {
    const [left, right] = [golden, output].map(({ text }) =>
      subtleties.reduce((rest, { remove }) => remove(rest), text),
    );
    return left === right;
  };
  if (!equalWithout(SUBTLETIES)) return explainValues(expected, actual);
  let needed = SUBTLETIES;
  for (const candidate of SUBTLETIES.toReversed()) {
    const others = needed.filter((each) => each !== candidate);
    if (equalWithout(others)) needed = others;
  }

  const marks =
    golden.mark === output.mark
      ? []
      : [golden, output].flatMap(({ mark }, side) => (mark ? `${mark} in ${SIDES[side]}` : []));
  const names = needed.map(({ remove, words }) => {
    const changed = [golden, output].map(({ text }) => remove(text) !== text);
    const side = changed[0] === changed[1] ? -1 : changed.indexOf(true);
    return words(SIDES[side], SIDES[side < 0 ? -1 : 1 - side]);
  });
  if (marks.length + names.length === 0) return undefined;
  const each = needed.map(({ tolerance }) => tolerance);
  const tolerances = each.filter((tolerance) => tolerance !== 'trailing-space' || !each.includes('space'));
  const tolerable = marks.length === 0 && !tolerances.includes(undefined);
  const advice = tolerable ? ` --ignore ${[...new Set(tolerances)].join(',')} would tolerate it.` : '';
  return `The only difference is ${[...marks, ...names].join(' and ')}.${advice}`;
}

/** The text as its author meant it, and what sets its encoding apart from plain UTF-8. */
function decode(bytes: Buffer, other: Buffer): { text: string; mark?: string } {
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-8-bom') return { text: decodeMarked(bytes), mark: 'a byte-order mark (BOM)' };
  if (encoding !== 'utf-8') return { text: decodeMarked(bytes), mark: 'the UTF-16 encoding' };
  if (!isUtf8(bytes) && isUtf8(other)) return { text: bytes.toString('latin1'), mark: 'the Latin-1 encoding' };
  return { text: decodeBytes(bytes) };
}

function trimBlanks(line: string): string {
  let end = line.length;
  while (line[end - 1] === ' ' || line[end - 1] === '\t') end--;
  return line.slice(0, end);
}

function sortLines(text: string): string {
  const ending = text.endsWith('\n') ? '\n' : '';
  return (
    text
      .slice(0, text.length - ending.length)
      .split('\n')
      .sort()
      .join('\n') + ending
  );
}
