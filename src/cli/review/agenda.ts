// Which question --review asks next. That follows from the answers so far, so undoing one needs nothing more.
import type { Change } from '../../changes/change.ts';
import { partOf, type Failure } from '../../judge/failure.ts';
import type { Digest, DigestEntry } from '../../report/digest.ts';
import type { Part, Test } from '../../suite/plan.ts';

/** A test that left evidence. */
export interface OpenTest {
  readonly test: Test;
  readonly failures: readonly Failure[];
  readonly changes: readonly Change[];
}

export interface ChangeQuestion {
  readonly kind: 'change';
  readonly change: DigestEntry;
}

/** About some of a test's differences. */
export interface TestQuestion {
  readonly kind: 'test';
  readonly open: OpenTest;
  readonly parts: readonly Part[];
}

export type Question = ChangeQuestion | TestQuestion;
export type Answer = 'accept' | 'reject' | 'skip' | 'one by one';

export class Agenda {
  readonly answers = new Map<Question, Answer>();
  readonly #ofChanges: ReadonlyMap<string, ChangeQuestion>;
  readonly #ofTests: readonly TestQuestion[];

  /** If the digest is worth showing, a test is accepted whole or not at all. Otherwise each golden file has its own question. */
  constructor(tests: readonly OpenTest[], digest: Digest) {
    const shared = digest.isShown ? digest.changes.filter((change) => change.tests.length > 1) : [];
    this.#ofChanges = new Map(shared.map((change) => [change.hash, { kind: 'change', change }]));
    this.#ofTests = tests.flatMap((open) => {
      const all = open.failures.flatMap((failure) => partOf(failure) ?? []);
      return (digest.isShown ? [all] : all.map((part) => [part])).map((parts) => ({ kind: 'test', open, parts }));
    });
  }

  /** The questions that are left if no further answer settles others, in order. */
  remaining(): Question[] {
    const isSettled = (change: Change): boolean => ['accept', 'skip'].includes(this.#answerTo(change) ?? '');
    const open = this.#unanswered().filter(
      ({ open: { changes } }) => changes.length === 0 || !changes.every(isSettled),
    );
    const isNext = ({ open: { changes } }: TestQuestion): boolean =>
      changes.some((change) => this.#answerTo(change) === 'one by one');
    const inOpenTests = new Set(open.flatMap((question) => question.open.changes.map(({ hash }) => hash)));
    const changes = [...this.#ofChanges.values()].filter(
      (question) => !this.answers.has(question) && inOpenTests.has(question.change.hash),
    );
    return [...open.filter(isNext), ...changes, ...open.filter((question) => !isNext(question))];
  }

  /** The tests that have this change, have no other that is not accepted, and were not answered for one by one. */
  completedBy({ change }: ChangeQuestion): TestQuestion[] {
    return this.#unanswered().filter(
      ({ open }) => open.changes.some(({ hash }) => hash === change.hash) && this.unaccepted(open).length === 0,
    );
  }

  unaccepted({ changes }: OpenTest): Change[] {
    return changes.filter((change) => this.#answerTo(change) !== 'accept');
  }

  /** Those that no answer about a shared change covers. */
  otherChanges({ changes }: OpenTest): Change[] {
    return changes.filter((change) => this.#answerTo(change) === undefined);
  }

  #unanswered(): TestQuestion[] {
    return this.#ofTests.filter((question) => !this.answers.has(question));
  }

  #answerTo({ hash }: Change): Answer | undefined {
    const question = this.#ofChanges.get(hash);
    return question && this.answers.get(question);
  }
}
