// Sorts the edited lines of a text into changes: of words, of whole blocks, and of a step's status.
import { statusesIn } from '../steps/expected.ts';
import type { FoundChange } from './change.ts';
import { editsBetween, likeness, splitLine, wordsOf, type SplitLine } from './words.ts';

/** Lines that took the place of others. Each keeps its newline. */
export interface Replacement {
  readonly removed: readonly string[];
  readonly added: readonly string[];
}

/** Nobody reads more than this of one file line by line, so it then counts as one rewritten block. */
const MOST = { lines: 20_000, changes: 200 };
/** The search for each line's new form is quadratic. */
const MOST_PAIRS_TRIED = 2500;
const ALIKE = 0.5;

/** `place` is where the text is, such as `stdout`. With `hasSteps`, a line such as `[1]` is a status. */
export function changesInText(replacements: readonly Replacement[], place: string, hasSteps: boolean): FoundChange[] {
  const asOneBlock = (): FoundChange[] => [
    { ...block(joinAll(replacements), place), key: JSON.stringify(['all', place, replacements]) },
  ];
  if (replacements.reduce((sum, { removed, added }) => sum + removed.length + added.length, 0) > MOST.lines)
    return asOneBlock();
  const found = new Map<string, FoundChange>();
  for (const replacement of replacements) {
    for (const each of hasSteps ? changesInSteps(replacement, place) : changesInLines(replacement, place))
      if (!found.has(each.key)) found.set(each.key, each);
    if (found.size > MOST.changes) return asOneBlock();
  }
  return [...found.values()];
}

export function joinAll(replacements: readonly Replacement[]): Replacement {
  return { removed: replacements.flatMap(({ removed }) => removed), added: replacements.flatMap(({ added }) => added) };
}

/** A status is the last line of its step, and a step without one gave 0. */
function changesInSteps({ removed, added }: Replacement, place: string): FoundChange[] {
  const [old, fresh] = [removed, added].map((lines) => statusesIn(lines.at(-1)?.trimStart() ?? '').join('|'));
  if (old === fresh) return changesInLines({ removed, added }, place);
  const title = `status of a step ${old || 0} -> ${fresh || 0}`;
  const output = { removed: old ? removed.slice(0, -1) : removed, added: fresh ? added.slice(0, -1) : added };
  return [...changesInLines(output, place), { key: title, title }];
}

function changesInLines({ removed, added }: Replacement, place: string): FoundChange[] {
  const found: FoundChange[] = [];
  let [oldAt, newAt] = [0, 0];
  const addBlockUpTo = (oldEnd: number, newEnd: number): void => {
    if (oldEnd > oldAt || newEnd > newAt)
      found.push(block({ removed: removed.slice(oldAt, oldEnd), added: added.slice(newAt, newEnd) }, place));
  };
  const [old, fresh] =
    removed.length > 0 && added.length > 0 ? [removed.map(splitLine), added.map(splitLine)] : [[], []];
  for (const [from, to] of alikeLines(
    old.map((line) => wordsOf(line)),
    fresh.map((line) => wordsOf(line)),
  )) {
    const edits = editsBetween(old[from] as SplitLine, fresh[to] as SplitLine);
    if (edits === undefined) continue;
    addBlockUpTo(from, to);
    if (removed[from] !== added[to])
      found.push({ key: `words ${edits}`, removed: removed.slice(from, from + 1), added: added.slice(to, to + 1) });
    [oldAt, newAt] = [from + 1, to + 1];
  }
  addBlockUpTo(removed.length, added.length);
  return found;
}

/** A new line on stdout may break what reads it, and the same line on stderr may not. So the place is part of a block. */
function block({ removed, added }: Replacement, place: string): FoundChange {
  const title = place === 'stdout' ? undefined : `in ${place}:`;
  return { key: JSON.stringify(['block', place, removed, added]), title, place, removed, added };
}

type Words = readonly string[];

/** The indexes of each old line and of the new line that it became, in order. */
function alikeLines(old: readonly Words[], fresh: readonly Words[]): [number, number][] {
  const score = (from: number, to: number): number => likeness(old[from] ?? [], fresh[to] ?? []);
  if (old.length === fresh.length)
    return old.flatMap((_, at): [number, number][] => (score(at, at) >= ALIKE ? [[at, at]] : []));
  if (old.length * fresh.length > MOST_PAIRS_TRIED) return [];

  // The best pairing of the first old lines with the first `to` new ones, as in a longest common subsequence.
  let best = Array.from({ length: fresh.length + 1 }, () => ({ total: 0, pairs: [] as [number, number][] }));
  for (const from of old.keys()) {
    const above = best;
    best = [...above];
    for (const to of fresh.keys()) {
      const [alike, diagonal] = [score(from, to), above[to]];
      const paired =
        diagonal && alike >= ALIKE
          ? { total: diagonal.total + alike, pairs: [...diagonal.pairs, [from, to] as [number, number]] }
          : undefined;
      for (const other of [best[to], paired])
        if (other && other.total > (best[to + 1]?.total ?? 0)) best[to + 1] = other;
    }
  }
  return best.at(-1)?.pairs ?? [];
}
