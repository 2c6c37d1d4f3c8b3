import type { Failure } from '../judge/failure.ts';
import type { Listener, LogText, Outcome, TestResult } from '../run/results.ts';
import { diffPath, type Suite, type Test } from '../suite/plan.ts';
import { describe, describeLingering, describeStrays, type Description } from './describe.ts';
import { DigestBuilder } from './digest.ts';
import type { Reporter, TestRecord } from './events.ts';
import { withHint, type ErrorHint } from './hints.ts';
import { scriptText } from './script-text.ts';

/** Command lines that a report can offer the user, ready to paste. */
export interface SuggestedCommands {
  rerun(failed: readonly Test[]): string;
  accept(failed: readonly Test[]): string;
  /** Ends in `--accept=`, for ids to follow. */
  acceptChanges(): string;
}

export type Namer = (owner: Test | Suite) => string;

/** A test goes by its name where the run has one suite, and by its id otherwise. */
export function namerFor(tests: readonly Test[]): Namer {
  const oneSuite = tests.every((test) => test.suite === tests[0]?.suite);
  return (owner) => (oneSuite && 'name' in owner ? owner.name : owner.id);
}

/** Puts what happens in a run into the words and plain data that reports take. */
export function translateFor(
  report: Reporter,
  commands: SuggestedCommands,
  hints: readonly ErrorHint[],
  digest = new DigestBuilder(),
): Listener {
  let nameOf = namerFor([]);
  const [failed, acceptable] = [[] as Test[], [] as Test[]];
  const passed = new Set<Test>();
  const inFailedSuites: Test[] = [];
  return (event) => {
    const { kind } = event;
    switch (kind) {
      case 'run-started':
        nameOf = namerFor(event.tests);
        return report({ kind, total: event.tests.length, launcher: event.launcher });
      case 'test-started':
        return report({ kind, name: nameOf(event.test) });
      case 'test-ended':
        return report({ kind, name: nameOf(event.result.test), status: event.result.outcome.status });
      case 'test-result': {
        const { test, outcome } = event.result;
        if (outcome.status === 'failed') failed.push(test);
        else if (outcome.status !== 'skipped' && outcome.status !== 'not-run') passed.add(test);
        if (hasEvidence(outcome)) acceptable.push(test);
        digest.add(
          { id: test.id, name: nameOf(test), status: outcome.status },
          'changes' in outcome ? outcome.changes : undefined,
        );
        return report({ kind, test: recordOf(event.result, nameOf(test), commands, hints) });
      }
      case 'suite-result': {
        const { suite, failures, timings, workArea } = event.result;
        // Any of its tests may be what made teardown-once fail.
        if (failures.length > 0) for (const test of passed) if (test.suite === suite) inFailedSuites.push(test);
        return report({ kind, suite: { id: suite.id, failures: failures.map(describe), timings, workArea } });
      }
      case 'warning':
      case 'note':
        return report(event);
      case 'strays-killed':
        return report({
          kind: 'warning',
          message: `${event.owner ? `${nameOf(event.owner)}: ` : ''}${describeStrays(event.strays)}`,
        });
      case 'strays-lingered':
        return report({ kind: 'warning', message: `${nameOf(event.owner)}: ${describeLingering(event.strays)}` });
      case 'run-finished': {
        const rerunCommand =
          event.summary.failures > 0
            ? commands.rerun(failed.length > 0 ? [...failed, ...inFailedSuites] : [])
            : undefined;
        return report({
          ...event,
          rerunCommand,
          acceptCommand: acceptable.length > 0 ? commands.accept(acceptable) : undefined,
          digest: digest.finish(acceptable.length > 0 ? commands.acceptChanges() : undefined),
        });
      }
    }
  };
}

function recordOf(
  { test, outcome, startedMs, durationMs, slot, timings, logs = [], workArea }: TestResult,
  name: string,
  commands: SuggestedCommands,
  hints: readonly ErrorHint[],
): TestRecord {
  const describeWithFile = (failure: Failure): Description => {
    const diffFile =
      hasEvidence(outcome) && failure.kind === 'output' ? diffPath(test.golden[failure.part]) : undefined;
    return { ...describe(failure), diffFile };
  };
  const form = test.session ? 'session' : test.document === undefined ? 'script' : 'scenario';
  return {
    id: test.id,
    name,
    suite: test.suite.id,
    file: test.subject.kind === 'script' ? test.subject.path : undefined,
    script: outcome.status === 'failed' ? () => scriptOf(test) : undefined,
    status: outcome.status,
    reason:
      outcome.status === 'flaky' ? `passed on try ${outcome.tries}` : 'reason' in outcome ? outcome.reason : undefined,
    failures:
      'failures' in outcome
        ? withHint(
            hints,
            withLogs(outcome.failures.map(describeWithFile), logs),
            test.settings,
            test.suite.settings.jobs,
            form,
          )
        : [],
    learnt: outcome.status === 'accepted' ? outcome.learnt : undefined,
    accepted: outcome.status === 'accepted' ? outcome.parts : undefined,
    acceptCommand: hasEvidence(outcome) ? commands.accept([test]) : undefined,
    startedMs,
    durationMs,
    slot,
    timings,
    workArea,
    review: 'review' in outcome ? outcome.review : undefined,
  };
}

/** A script that was made from a document is not the user's, and would tell them nothing. */
function scriptOf({ subject, document, settings }: Test): string | undefined {
  return subject.kind === 'script' && document === undefined ? scriptText(subject.path, settings.env) : undefined;
}

/** What the server and the hooks printed comes under the last of a test's failures. */
function withLogs(failures: readonly Description[], logs: readonly LogText[]): Description[] {
  const blocks = logs.map(({ source, text }) => ({ kind: 'output', title: `output of ${source}:`, text }) as const);
  return failures.map((each) => (each === failures.at(-1) ? { ...each, blocks: [...each.blocks, ...blocks] } : each));
}

function hasEvidence(outcome: Outcome): boolean {
  return outcome.status === 'failed' && outcome.hasEvidence;
}
