// Carries out the answers of --review, each at once, so that it holds whatever happens next. It can also undo them.
import type { Accepted, Acceptor } from '../../golden/accept.ts';
import { undoably } from '../../golden/backup.ts';
import { readEvidence, removeEvidence } from '../../golden/evidence.ts';
import type { ShownDifferences } from '../../golden/shown.ts';
import { faultFrom, partOf } from '../../judge/failure.ts';
import type { Outcome, Review } from '../../run/results.ts';
import { actualPath, diffPath, type Golden, type Part, type Test } from '../../suite/plan.ts';
import type { Notice } from '../../text/notice.ts';
import type { Agenda, Answer, OpenTest, Question, TestQuestion } from './agenda.ts';

/** What an answer did to one test. */
interface Effect extends Pick<Accepted, 'parts' | 'notices' | 'failure'> {
  readonly test: Test;
  readonly rejected?: readonly Part[];
}

interface Decision {
  readonly question: Question;
  readonly effects: readonly Effect[];
  readonly undo: () => void;
}

type Reviewed = Outcome & { readonly review: Review };

/** More tests than this are counted, and not listed, if the user was not asked about each. */
const MOST_LISTED = 10;

export class Decisions {
  readonly #agenda: Agenda;
  readonly #acceptor: Acceptor;
  readonly #shown: ShownDifferences;
  readonly #made: Decision[] = [];

  constructor(agenda: Agenda, acceptor: Acceptor, shown: ShownDifferences) {
    this.#agenda = agenda;
    this.#acceptor = acceptor;
    this.#shown = shown;
  }

  get canUndo(): boolean {
    return this.#made.length > 0;
  }

  get notices(): Notice[] {
    return this.#made.flatMap(({ effects }) => effects.flatMap(({ notices }) => notices));
  }

  carryOut(question: Question, answer: Answer): readonly Effect[] {
    this.#agenda.answers.set(question, answer);
    const acts = answer === 'accept' || answer === 'reject';
    const affected = !acts ? [] : question.kind === 'test' ? [question] : this.#agenda.completedBy(question);
    const paths = affected
      .flatMap(goldensOf)
      .flatMap((golden) => [golden.target, actualPath(golden), diffPath(golden)]);
    const { result: effects, undo } = undoably(paths, () =>
      affected.map((each) => (answer === 'accept' ? this.#accept(each) : reject(each))),
    );
    this.#made.push({
      question,
      effects,
      undo: () => {
        undo();
        this.#acceptor.forget(paths);
      },
    });
    return effects;
  }

  /** Throws a UserError, and keeps the last answer, if its files can't be put back. */
  undo(): void {
    const last = this.#made.at(-1);
    if (!last) return;
    last.undo();
    this.#made.pop();
    this.#agenda.answers.delete(last.question);
  }

  outcomes(tests: readonly OpenTest[]): Map<Test, Reviewed> {
    const effectsOn = new Map<Test, Effect[]>();
    for (const effect of this.#made.flatMap(({ effects }) => effects))
      effectsOn.set(effect.test, [...(effectsOn.get(effect.test) ?? []), effect]);
    const asked = new Set(this.#made.flatMap(({ question }) => (question.kind === 'test' ? question.open : [])));
    const listsAll = tests.length - asked.size <= MOST_LISTED;
    return new Map(
      tests.map((open): [Test, Reviewed] => {
        const effects = effectsOn.get(open.test) ?? [];
        const parts = effects.flatMap((effect) => effect.parts);
        const errors = effects.flatMap(({ failure }) => failure ?? []);
        const left = open.failures.filter((failure) => !parts.some((part) => part === partOf(failure)));
        const review = listsAll || asked.has(open) || errors.length > 0 ? 'shown' : 'counted';
        if (left.length + errors.length === 0) return [open.test, { status: 'accepted', parts, review }];
        const rejected = effects.flatMap((effect) => effect.rejected ?? []);
        const hasEvidence = errors.length === 0 && left.length > rejected.length;
        const unaccepted = this.#agenda.unaccepted(open);
        return [
          open.test,
          { status: 'failed', failures: [...left, ...errors], hasEvidence, changes: unaccepted, review },
        ];
      }),
    );
  }

  #accept({ open: { test }, parts }: TestQuestion): Effect {
    try {
      // All are checked first, so that the test is written whole or not at all.
      for (const part of parts) this.#shown.check(readEvidence(test, part));
    } catch (error) {
      return { test, parts: [], notices: [], failure: faultFrom(error) };
    }
    return { test, ...this.#acceptor.acceptEvidence(test, parts, this.#shown) };
  }
}

function reject(question: TestQuestion): Effect {
  const effect = { test: question.open.test, parts: [], notices: [], rejected: question.parts };
  try {
    removeEvidence(goldensOf(question).flatMap((golden) => [actualPath(golden), diffPath(golden)]));
    return effect;
  } catch (error) {
    return { ...effect, failure: faultFrom(error) };
  }
}

function goldensOf({ open, parts }: TestQuestion): Golden[] {
  return parts.map((part) => open.test.golden[part]);
}
