// Finds the entry of foo.calls that answers a call.
import { comparePattern, encodePattern } from '../../compare/pattern/compare.ts';
import { escapeLine } from '../../compare/pattern/escape.ts';
import { withinTimeLimit } from '../../compare/time-limit.ts';
import { tolerancesOf, type TestSettings } from '../../suite/settings.ts';
import { encodeText } from '../../text/bytes.ts';
import { bareLines } from '../../text/lines.ts';
import { decodeTyped } from '../../text/typed-text.ts';
import { expectedCall, type Entry, type ExpectedCall } from './calls-file.ts';

/** A call as it is compared: with names, masks and rewrites. */
export interface CallText {
  readonly line: string;
  readonly words: readonly string[];
}

const FEW_STEPS = 1e6;

interface Indexed extends ExpectedCall {
  readonly entry: Entry;
  readonly index: number;
}

/** Entries by their words, and those that have wildcards. Each keeps the order of the file. */
class EntrySet {
  readonly #byWords = new Map<string, Set<Indexed>>();
  readonly #withWildcards = new Set<Indexed>();
  #mostRepeats = 0;

  add(each: Indexed): void {
    const key = JSON.stringify(each.literalWords);
    this.#byWords.set(key, (this.#byWords.get(key) ?? new Set<Indexed>()).add(each));
    if (each.matches) this.#withWildcards.add(each);
    this.#mostRepeats = Math.max(this.#mostRepeats, each.repeats ?? 0);
  }

  delete(each: Indexed): void {
    this.#byWords.get(JSON.stringify(each.literalWords))?.delete(each);
    this.#withWildcards.delete(each);
  }

  first({ line, words }: CallText, fits: (entry: Entry) => boolean): Indexed | undefined {
    let literal: Indexed | undefined;
    for (const each of this.#byWords.get(JSON.stringify(words)) ?? []) {
      if (!fits(each.entry)) continue;
      literal = each;
      break;
    }
    if (this.#withWildcards.size === 0) return literal;
    let tried: Indexed | undefined;
    const search = (): Indexed | undefined => {
      for (tried of this.#withWildcards) {
        if (literal && literal.index <= tried.index) break;
        if (tried.matches?.(line, words) && fits(tried.entry)) return tried;
      }
      return literal;
    };
    // Fast path: a time limit starts a thread, which takes half as long as all the rest of a call.
    if (line.length ** this.#mostRepeats < FEW_STEPS) return search();
    return withinTimeLimit(search, () => `${tried?.entry.location}: the regular expression`);
  }
}

export class Matcher {
  readonly #unused = new EntrySet();
  /** All the entries, the last first. Undefined if an entry answers only once. */
  readonly #reusable: EntrySet | undefined;
  readonly #indexed: ReadonlyMap<Entry, Indexed>;

  constructor(entries: readonly Entry[], names: readonly string[], answersAgain: boolean) {
    const all = entries.map((entry, index) => ({ ...expectedCall(entry, names), entry, index }));
    this.#indexed = new Map(all.map((each) => [each.entry, each]));
    for (const each of all) this.#unused.add(each);
    if (!answersAgain) return;
    this.#reusable = new EntrySet();
    for (const each of all.toReversed()) this.#reusable.add({ ...each, index: -each.index });
  }

  /** The first unused entry that a call matches, or else, if entries answer again, the last. */
  find(call: CallText, fits: (entry: Entry) => boolean = () => true): Entry | undefined {
    return (this.#unused.first(call, fits) ?? this.#reusable?.first(call, fits))?.entry;
  }

  use(entry: Entry): void {
    const indexed = this.#indexed.get(entry);
    if (indexed) this.#unused.delete(indexed);
  }
}

/** Undefined if these lines of an entry match those that came. Otherwise lines that would, with the wildcards that still fit. */
export function updatedLines(
  expected: readonly string[],
  actual: readonly string[],
  location: string,
  settings?: TestSettings,
): string[] | undefined {
  if (expected.length === actual.length && expected.every((line, at) => line === actual[at])) return undefined;
  if (expected.length === 0) return actual.map(escapeLine);
  const [ignore, tolerance] = settings ? [tolerancesOf(settings), settings.tolerance] : [[]];
  const output = encodeText(actual.map((line) => `${line}\n`).join(''));
  const updated = comparePattern(encodePattern(expected, false), location, output, ignore, undefined, tolerance);
  return updated && bareLines(decodeTyped(updated));
}
