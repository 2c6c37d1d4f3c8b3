// The digest: each distinct change of a run, once, with the tests that have it.
import type { Change } from '../changes/change.ts';
import { idsAmong } from '../changes/ids.ts';
import type { DiffLine } from '../compare/diff-lines.ts';
import type { Outcome } from '../run/results.ts';
import { count } from '../text/units.ts';
import { visibleLine } from '../text/visible.ts';
import { cutLines } from './long-lines.ts';

export interface Digest {
  /** The commonest comes first. */
  readonly changes: readonly DigestEntry[];
  /** How many tests have any of them. */
  readonly differing: number;
  /** How many tests failed without having changes. */
  readonly broken: number;
  /** Whether it is worth reading beside the diffs. */
  readonly isShown: boolean;
  readonly isAccepted: boolean;
  /** A command line that ends in `--accept=`, for ids to follow. */
  readonly acceptCommand: string | undefined;
}

export interface DigestEntry extends Change {
  readonly id: string;
  /** Their ids. */
  readonly tests: readonly string[];
  /** The name of the first test, which the example is from. */
  readonly firstName: string;
}

/** Fewer diffs than this are quick to read. */
const FEWEST_TESTS = 5;

export class DigestBuilder {
  readonly #entries = new Map<string, Omit<DigestEntry, 'id'> & { tests: string[] }>();
  readonly #isRemainder: boolean;
  readonly #counts = { differing: 0, accepted: 0, broken: 0 };

  /** What remains after `--accept=ID` is shown however little it is. */
  constructor(isRemainder = false) {
    this.#isRemainder = isRemainder;
  }

  add(
    { id, name, status }: { id: string; name: string; status: Outcome['status'] },
    changes: readonly Change[] | undefined,
  ): void {
    if (!changes?.length) return void (status === 'failed' && this.#counts.broken++);
    this.#counts.differing++;
    if (status === 'accepted') this.#counts.accepted++;
    for (const { hash, example, brief } of changes) {
      if (this.#entries.get(hash)?.tests.push(id)) continue;
      this.#entries.set(hash, {
        hash,
        example: withShortLines(example),
        brief: withShortLines(brief),
        tests: [id],
        firstName: name,
      });
    }
  }

  finish(acceptCommand?: string): Digest {
    const { differing, accepted, broken } = this.#counts;
    const idOf = idsAmong(this.#entries.keys());
    const changes = [...this.#entries.values()]
      .map((entry) => ({ ...entry, id: idOf(entry.hash) }))
      .sort((left, right) => right.tests.length - left.tests.length);
    const isShared = (changes[0]?.tests.length ?? 0) > 1;
    const isShown = this.#isRemainder ? differing > 0 : differing >= FEWEST_TESTS && isShared;
    return { changes, differing, broken, isShown, isAccepted: accepted === differing, acceptCommand };
  }
}

function withShortLines(example: string): string {
  return cutLines(classifyExample(example)).join('\n');
}

export function classifyExample(example: string): DiffLine[] {
  return example
    .split('\n')
    .map((text) => ({ kind: text.startsWith('-') ? 'removed' : text.startsWith('+') ? 'added' : 'remark', text }));
}

export function digestHeadline({ differing, changes }: Digest): string {
  return `${count(differing, 'test differs', 'tests differ')}, in ${count(changes.length, 'way')}`;
}

/** Which tests have a change. */
export function testsOf({ tests, firstName }: DigestEntry): string {
  return visibleLine(tests.length === 1 ? firstName : `${tests.length} tests, such as ${firstName}`);
}

/** The sentences under the last change. */
export function digestRemarks({ broken, isAccepted }: Digest): string[] {
  return [
    ...(broken > 0 ? [`${count(broken, 'more test is', 'more tests are')} broken, with no changes to accept`] : []),
    ...(isAccepted ? ['All these changes were accepted'] : []),
  ];
}
