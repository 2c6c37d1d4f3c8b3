// Works out what foo.calls would have to hold for a run to pass.
import { likeness, splitLine, wordsOf } from '../../changes/words.ts';
import { escapeLine } from '../../compare/pattern/escape.ts';
import type { TestSettings } from '../../suite/settings.ts';
import { byCodePoint } from '../../text/order.ts';
import type { Call } from './answers.ts';
import { textOf, type Entry } from './calls-file.ts';
import { statusOf, withoutStatus } from './lines.ts';
import { updatedLines, type CallText } from './matcher.ts';

type NewEntry = Omit<Entry, 'location'>;

/** Trying each call against each entry is quadratic. Beyond this, there is always doubt. */
const MOST_PAIRS_TRIED = 250_000;

/**
 * Pairs each call that had no entry with the unused entry that it was, where there is no doubt: each is more like the other
 * than like any third. Equal calls, or equal entries, are taken in order.
 */
export function changedCalls(
  calls: readonly Call[],
  entries: readonly Entry[],
  { ignore }: TestSettings,
): Map<Call, Entry> {
  const used = new Set(calls.map(({ entry }) => entry));
  const [unanswered, unused] = [calls.filter(({ entry }) => !entry), entries.filter((entry) => !used.has(entry))];
  const pairs = new Map<Call, Entry>();
  // Under call-count an unused entry is nothing unusual.
  if (ignore.includes('call-count') || unanswered.length * unused.length > MOST_PAIRS_TRIED) return pairs;
  const [callGroups, entryGroups] = [groupsOf(unanswered, ({ line }) => line), groupsOf(unused, ({ call }) => call)];
  const [entryBefore, callBefore] = [
    new Map(entries.map((each, at) => [each, entries[at - 1]])),
    new Map(calls.map((each, at) => [each, calls[at - 1]])),
  ];
  const isInPlace = (call: Call, entry: Entry): boolean => {
    const previous = callBefore.get(call);
    return previous ? previous.entry !== undefined && previous.entry === entryBefore.get(entry) : entry === entries[0];
  };
  const scores = callGroups.map((call) =>
    entryGroups.map((entry) =>
      similarity(
        call,
        entry,
        isInPlace(call.members[0], entry.members[0]) && entryGroups.length + callGroups.length === 2,
      ),
    ),
  );
  for (const [row, { members }] of callGroups.entries()) {
    const column = onlyBest(scores[row] ?? []);
    if (column === undefined || onlyBest(scores.map((each) => each[column] ?? 0)) !== row) continue;
    for (const [at, entry] of entryGroups[column]?.members.entries() ?? [])
      if (members[at]) pairs.set(members[at], entry);
  }
  return pairs;
}

interface Group<T> {
  readonly command: string;
  readonly firstArgument: string | undefined;
  /** Those of its arguments. */
  readonly words: readonly string[];
  readonly members: [T, ...T[]];
}

function groupsOf<T>(items: readonly T[], lineOf: (item: T) => string): Group<T>[] {
  const groups = new Map<string, Group<T>>();
  for (const item of items) {
    const line = lineOf(item);
    if (groups.get(line)?.members.push(item)) continue;
    const [command = '', ...args] = line.split(/[ \t]+/);
    groups.set(line, { command, firstArgument: args[0], words: wordsOf(splitLine(args.join(' '))), members: [item] });
  }
  return [...groups.values()];
}

/** 0 for another command or subcommand. Otherwise half the words must be the same, unless nothing else can have happened. */
function similarity(call: Group<Call>, entry: Group<Entry>, isOnlyChange: boolean): number {
  if (call.command !== entry.command || (hasOwnSubcommand(call, entry) && hasOwnSubcommand(entry, call))) return 0;
  const score = likeness(call.words, entry.words);
  return score >= 0.5 || isOnlyChange || call.firstArgument === entry.firstArgument ? score + Number.EPSILON : 0;
}

/** `pull app` is not `push app` with a changed argument, but `-q push app` is. */
function hasOwnSubcommand({ firstArgument = '' }: Group<unknown>, other: Group<unknown>): boolean {
  return /^[a-z]+$/.test(firstArgument) && !other.words.includes(firstArgument);
}

function onlyBest(scores: readonly number[]): number | undefined {
  const best = scores.reduce((most, score) => Math.max(most, score), 0);
  return best > 0 && scores.indexOf(best) === scores.lastIndexOf(best) ? scores.indexOf(best) : undefined;
}

/** The same entry for a call with other arguments. It keeps the wildcards that still fit. */
export function withCallOf({ line }: CallText, entry: Entry): Entry {
  const [call = entry.call] = updatedLines([entry.call], [line], entry.location) ?? [];
  return { ...entry, call, asWritten: undefined };
}

/** Whether a run in which a call had this entry would have gone differently from one in which it had none. */
export function makesDifference(entry: Entry, call: Call): boolean {
  return entry.input !== undefined || (!call.answer && entry.reply.length > 0);
}

/** The entries that fit these calls. Those that need no change are the same objects as before. */
export function revise(calls: readonly Call[], entries: readonly Entry[], settings: TestSettings): NewEntry[] {
  const changed = changedCalls(calls, entries, settings);
  const fitted = calls.map((call) => {
    const former = changed.get(call);
    const entry = call.entry ?? (former && !makesDifference(former, call) ? withCallOf(call, former) : undefined);
    return { place: call.entry ?? former, fresh: entryFor(call, entry, settings) };
  });
  const [ignoresOrder, ignoresCount] = [settings.ignore.includes('call-order'), settings.ignore.includes('call-count')];
  if (!ignoresOrder && !ignoresCount) return fitted.map(({ fresh }) => fresh);

  // The entries keep their places, and new ones come last.
  const inPlace = new Map<Entry | undefined, NewEntry>();
  const added: NewEntry[] = [];
  const seen = new Set<string>();
  for (const { place, fresh } of fitted) {
    const isRepeat = ignoresCount && (fresh === place || (!settings.record && seen.has(textOf([fresh]))));
    if (place && !inPlace.has(place)) inPlace.set(place, fresh);
    else if (!isRepeat) added.push(fresh);
    if (fresh !== place) seen.add(textOf([fresh]));
  }
  return [...entries.flatMap((entry) => inPlace.get(entry) ?? (ignoresCount ? entry : [])), ...added];
}

function entryFor({ line, input, answer }: Call, entry: Entry | undefined, settings: TestSettings): NewEntry {
  const { location = '', call = escapeLine(line), input: oldInput = [], reply: oldReply = [] } = entry ?? {};
  const newInput = input && updatedLines(oldInput, input, location);
  const newReply = answer && updatedReply(oldReply, answer, location, settings);
  if (entry && !newInput && !newReply) return entry;
  return { call, input: input && (newInput ?? oldInput), reply: newReply ?? oldReply };
}

/** Undefined if the reply fits. No wildcard or tolerance applies to its status. */
function updatedReply(
  old: readonly string[],
  { lines, isCompared }: NonNullable<Call['answer']>,
  location: string,
  settings: TestSettings,
): readonly string[] | undefined {
  if (!isCompared)
    return lines.length === old.length && lines.every((line, at) => line === old[at]) ? undefined : lines;
  const output = updatedLines(withoutStatus(old), withoutStatus(lines), location, settings);
  if (!output && statusOf(old) === statusOf(lines)) return undefined;
  return [...(output ?? withoutStatus(old)), ...lines.slice(withoutStatus(lines).length)];
}

/** The calls as they were made, for comparing two programs. */
export function textOfCalls(calls: readonly Call[], { ignore }: TestSettings): string {
  const texts = calls.map(({ line, input, answer }) => textOf([{ call: line, input, reply: answer?.lines ?? [] }]));
  if (ignore.includes('call-count')) return [...new Set(texts)].sort(byCodePoint).join('');
  return (ignore.includes('call-order') ? texts.sort(byCodePoint) : texts).join('');
}
