import { createHash } from 'node:crypto';
import { encodeText } from '../text/bytes.ts';
import { count } from '../text/units.ts';
import { visibleLine } from '../text/visible.ts';
import { HASH_LENGTH } from './ids.ts';

/** One distinct way in which output differs from golden files. Many tests may have the same. */
export interface Change {
  /** Equal for equal changes, on any machine. Its start is the id that users see. */
  readonly hash: string;
  /** One occurrence: lines that start with `-` or `+`, or a sentence. */
  readonly example: string;
  /** The same, with long blocks cut shorter. */
  readonly brief: string;
}

/** A change before it is hashed. Most are repeats of another, and need no example. */
export interface FoundChange {
  /** All that makes it this change and no other. */
  readonly key: string;
  readonly title?: string;
  /** Set for a block of lines: the stream, or the kind of file, that it is in. */
  readonly place?: string;
  /** Each line keeps its newline. */
  readonly removed?: readonly string[];
  readonly added?: readonly string[];
}

/** How many lines of each side of a block are kept. */
const LINES = { example: 200, brief: 6 };

export function distinct(found: readonly FoundChange[]): Change[] {
  const byKey = new Map<string, Change>();
  for (const each of withMoves(found)) {
    if (byKey.has(each.key)) continue;
    const hash = createHash('sha256').update(encodeText(each.key)).digest('hex').slice(0, HASH_LENGTH);
    const example = exampleOf(each, LINES.example);
    const isLong = Math.max(each.removed?.length ?? 0, each.added?.length ?? 0) > LINES.brief;
    byKey.set(each.key, { hash, example, brief: isLong ? exampleOf(each, LINES.brief) : example });
  }
  return [...byKey.values()];
}

/** Lines that went from one place to another are one change. As two, a test that only lost them would be accepted too. */
function withMoves(found: readonly FoundChange[]): FoundChange[] {
  const textOf = (each: FoundChange, side: 'removed' | 'added', other: 'removed' | 'added'): string | undefined =>
    each.place === undefined || each[other]?.length ? undefined : each[side]?.join('');
  const additions = new Map(found.map((each) => [textOf(each, 'added', 'removed'), each]));
  additions.delete(undefined);
  const moved = new Set<FoundChange>();
  const joined = found.map((each) => {
    const addition = additions.get(textOf(each, 'removed', 'added'));
    if (!addition) return each;
    moved.add(addition);
    const title =
      each.place === addition.place ? `moved within ${each.place}:` : `moved from ${each.place} to ${addition.place}:`;
    return { key: `moved ${each.key} ${addition.key}`, title, added: addition.added };
  });
  return joined.filter((each) => !moved.has(each));
}

function exampleOf({ title, removed = [], added = [] }: FoundChange, most: number): string {
  const side = (mark: string, lines: readonly string[]): string[] => {
    const shown = lines.length > most + 1 ? lines.slice(0, most) : lines;
    return [
      ...shown.map(
        (line) => mark + (line.endsWith('\n') ? line.slice(0, -1) : `${line}\n\\ No newline at end of file`),
      ),
      ...(shown === lines ? [] : [`[${count(lines.length - most, 'more line')}]`]),
    ];
  };
  return [...(title === undefined ? [] : [visibleLine(title)]), ...side('-', removed), ...side('+', added)].join('\n');
}
