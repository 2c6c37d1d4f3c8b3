// The one way in which golden files are accepted: by --accept, --accept --no-run, --review, --new and --watch alike.
import type { Change } from '../changes/change.ts';
import { idsOf } from '../changes/ids.ts';
import { codeOf, reasonOf } from '../files/errors.ts';
import { faultFrom, type Failure, type Proposal } from '../judge/failure.ts';
import type { Environment } from '../process/launcher.ts';
import { actualPath, diffPath, type Golden, type Part, type Suite, type Test } from '../suite/plan.ts';
import type { Notice } from '../text/notice.ts';
import { UserError } from '../text/user-error.ts';
import { readEvidence, removeEvidence } from './evidence.ts';
import { ignoredByGit, keepEmptyDirectories } from './git.ts';
import { changedThroughLinks } from './links.ts';
import type { ShownDifferences } from './shown.ts';
import { shareAmongVariants } from './variants.ts';
import { noticesAboutUpdate, updateOf, type GoldenUpdate } from './warnings.ts';
import { writeGolden } from './write.ts';
import type { FinishedTest, Written } from './written.ts';

/** What was accepted for one test. After a failure, the parts that came later were not written. */
export interface Accepted {
  readonly parts: readonly Part[];
  readonly learnt: readonly Learnt[];
  readonly notices: readonly Notice[];
  readonly failure?: Failure;
}

/** A pattern that `--accept --repeat` wrote, and its lines with new wildcards. */
export interface Learnt {
  readonly part: Part;
  readonly path: string;
  readonly lines: readonly string[];
}

interface AcceptOptions {
  readonly env: Environment;
  /** The warnings and notes that features add. */
  readonly moreNotices: (update: GoldenUpdate) => readonly Notice[];
  /** Whether nothing is written until all the tests have run, as under --review. */
  readonly writesAtEnd: boolean;
  /** The changes that `--accept=ID,...` names. If there are none, all are wanted. */
  readonly ids: readonly string[];
}

/** Writes the golden files of one run, warns of what won't last, and finishes what needs all of them to be written. */
export class Acceptor {
  readonly #options: AcceptOptions;
  readonly #unknownIds: Set<string>;
  #written: Written[] = [];

  constructor(options: AcceptOptions) {
    this.#options = options;
    this.#unknownIds = new Set(options.ids);
  }

  get acceptsAll(): boolean {
    return this.#options.ids.length === 0;
  }

  /** Whether an id was given that no test has had so far. */
  get hasUnknownIds(): boolean {
    return this.#unknownIds.size > 0;
  }

  /** Whether a test with these changes is to be accepted. */
  wants(changes: readonly Change[]): boolean {
    if (this.acceptsAll) return true;
    const naming = changes.map(({ hash }) => idsOf(hash, this.#options.ids));
    for (const id of naming.flat()) this.#unknownIds.delete(id);
    return naming.length > 0 && naming.every((ids) => ids.length > 0);
  }

  /** To be called when the old content of these files has been put back. */
  forget(paths: readonly string[]): void {
    const restored = new Set(paths);
    this.#written = this.#written.filter(({ path }) => !restored.has(path));
  }

  accept(test: Test, proposals: Iterable<Proposal>): Accepted {
    const accepted = { parts: [] as Part[], learnt: [] as Learnt[], notices: [] as Notice[] };
    try {
      for (const proposal of proposals) {
        const { part, golden, learnt } = proposal;
        const update = updateOf(test, proposal);
        const notices = [...noticesAboutUpdate(update), ...twinsNote(golden), ...this.#options.moreNotices(update)];
        writeGolden(proposal);
        // A suite that was made from a document is temporary, so there is nothing to finish for it.
        if (test.document === undefined)
          this.#written.push({ test, part, path: golden.target, replaces: learnt?.replaces });
        accepted.parts.push(part);
        accepted.notices.push(...notices);
        if (learnt) accepted.learnt.push({ part, path: golden.target, lines: learnt.lines });
        if (learnt?.measurements.length) accepted.notices.push(measurementsNote(golden.target, learnt.measurements));
      }
      return accepted;
    } catch (error) {
      return { ...accepted, failure: faultFrom(error) };
    }
  }

  /** Accepts what an earlier run left, and removes that evidence. With `shown`, it must still be what the user saw. */
  acceptEvidence(test: Test, parts: readonly Part[], shown?: ShownDifferences): Accepted {
    function* proposals(): Generator<Proposal> {
      for (const part of parts) {
        const proposal = readEvidence(test, part);
        shown?.check(proposal);
        yield proposal;
        removeEvidence([actualPath(proposal.golden), diffPath(proposal.golden)]);
      }
    }
    return this.accept(test, proposals());
  }

  /** `outdated` has each suite in which a test passed, and whose linked golden file was overwritten afterwards. */
  async finish(all: readonly FinishedTest[]): Promise<{ warnings: string[]; outdated: Map<Suite, Failure[]> }> {
    const finished = all.filter(({ test }) => test.document === undefined);
    const [warnings, outdated] = [[] as string[], new Map<Suite, Failure[]>()];
    // The golden files are right without these steps, so an error in one is only a warning.
    const step = async (action: () => unknown): Promise<void> => {
      try {
        await action();
      } catch (error) {
        if (error instanceof UserError) warnings.push(error.message);
        else if (codeOf(error) !== undefined) warnings.push(`cannot check the accepted files: ${reasonOf(error)}`);
        else throw error;
      }
    };

    for (const id of this.#unknownIds)
      warnings.push(`--accept=${id}: no test has that change; run without --accept to see the ids`);
    await step(() => (this.#written = shareAmongVariants(this.#written)));
    for (const { test, status } of finished)
      if (status === 'passed' || status === 'accepted') await step(() => keepEmptyDirectories(test));
    if (this.#written.length === 0) return { warnings, outdated };
    await step(() => {
      for (const { message, outdates } of changedThroughLinks(this.#written, finished, this.#options.writesAtEnd)) {
        if (!outdates) warnings.push(message);
        else outdated.set(outdates.suite, [...(outdated.get(outdates.suite) ?? []), { kind: 'fault', message }]);
      }
    });
    await step(async () => warnings.push(...(await ignoredByGit(this.#written, this.#options.env))));
    return { warnings, outdated };
  }
}

function twinsNote({ target, platform, twins = [] }: Golden): Notice[] {
  const others = twins.filter((twin) => twin.platform !== platform).map(({ path }) => path);
  return others.length === 0
    ? []
    : [
        {
          kind: 'note',
          message: `${target} has changed, so its versions for other platforms may need the same change: ${others.join(', ')}`,
        },
      ];
}

const MOST_LINES_NAMED = 5;

function measurementsNote(path: string, lines: readonly string[]): Notice {
  const named = lines.slice(0, MOST_LINES_NAMED).map((line) => JSON.stringify(line.slice(0, 100)));
  const more = lines.length > named.length ? ` and ${lines.length - named.length} more` : '';
  const message = `${path} has text that looks like a measurement, but was the same in every run: ${named.join(', ')}${more}; if it can vary, write a wildcard or use --mask`;
  return { kind: 'note', message };
}
