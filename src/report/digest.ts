// The digest: each distinct change of a run, once, with the tests that have it.
import type { Change } from '../changes/change.ts';
import { idsAmong, idsOf } from '../changes/ids.ts';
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
  /** A command line that ends in `--accept=` or a comma, for ids to follow. */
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
  readonly #named: readonly string[];
  /** The named ids that tests with other changes have. To accept those tests, they must be named again. */
  readonly #stillNeeded = new Set<string>();
  readonly #counts = { differing: 0, accepted: 0, broken: 0 };

  /** `named` are the ids of `--accept=ID,...`. Their changes are left out, and the rest is shown however little it is. */
  constructor(named: readonly string[] = []) {
    this.#named = named;
  }

  add(
    { id, name, status }: { id: string; name: string; status: Outcome['status'] },
    all: readonly Change[] | undefined,
  ): void {
    const changes = all?.filter(({ hash }) => idsOf(hash, this.#named).length === 0) ?? [];
    if (changes.length === 0) return void (status === 'failed' && this.#counts.broken++);
    for (const named of all?.flatMap(({ hash }) => idsOf(hash, this.#named)) ?? []) this.#stillNeeded.add(named);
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

  finish(command?: string): Digest {
    const { differing, accepted, broken } = this.#counts;
    const idOf = idsAmong(this.#entries.keys());
    const changes = [...this.#entries.values()]
      .map((entry) => ({ ...entry, id: idOf(entry.hash) }))
      .sort((left, right) => right.tests.length - left.tests.length);
    const isShared = (changes[0]?.tests.length ?? 0) > 1;
    const isShown = this.#named.length > 0 ? differing > 0 : differing >= FEWEST_TESTS && isShared;
    const acceptCommand = command && command + [...this.#stillNeeded].map((id) => `${id},`).join('');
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
