import { PHASES, type Group, type Plan, type Test } from '../../suite/plan.ts';
import type { Outcome } from '../results.ts';

/** How far a group has got: its members before `next` are done. */
interface Progress {
  next: number;
  skipReason: string | undefined;
}

/** Which tests must wait for others: --needs and --order. */
export class Prerequisites {
  readonly #plan: Plan;
  readonly #statuses = new Map<Test, Outcome['status']>();
  readonly #progress = new Map<Group, Progress>();
  /** The tests of each phase, in the order of PHASES. */
  readonly #phases: readonly Group[];

  constructor(plan: Plan) {
    this.#plan = plan;
    this.#phases =
      plan.phases.size === 0
        ? []
        : PHASES.map((phase) => plan.tests.filter((test) => (plan.phases.get(test) ?? 'middle') === phase));
  }

  finished(test: Test, status: Outcome['status']): void {
    this.#statuses.set(test, status);
  }

  areMet(test: Test): boolean {
    const earlierPhases = this.#phases.slice(0, PHASES.indexOf(this.#plan.phases.get(test) ?? 'middle'));
    return earlierPhases.every(this.#isDone) && (this.#plan.needs.get(test) ?? []).every(this.#isDone);
  }

  /** Why a test whose turn has come is skipped, if it is. */
  reasonToSkip(test: Test): string | undefined {
    const reasons = this.#plan.needs.get(test)?.map((group) => this.#advance(group).skipReason);
    return this.#plan.skips.get(test) ?? reasons?.find((skipReason) => skipReason !== undefined);
  }

  readonly #isDone = (group: Group): boolean => this.#advance(group).next === group.length;

  #advance(group: Group): Progress {
    const progress = this.#progress.get(group) ?? { next: 0, skipReason: undefined };
    this.#progress.set(group, progress);
    for (let test = group[progress.next]; test && this.#statuses.has(test); test = group[++progress.next]) {
      const status = this.#statuses.get(test);
      if (status === 'failed' || status === 'xfailed') progress.skipReason ??= `needs ${test.id}, which failed`;
      if (status === 'skipped' || status === 'not-run') progress.skipReason ??= `needs ${test.id}, which was skipped`;
    }
    return progress;
  }
}
