// Joins the JSON reports of several shards into one run.
import type { Change } from '../changes/change.ts';
import type { Summary } from '../run/results.ts';
import { Tally } from '../run/summary.ts';
import { byCodePoint } from '../text/order.ts';
import { UserError } from '../text/user-error.ts';
import { DigestBuilder } from './digest.ts';
import type { Reporter } from './events.ts';
import type { StoredReport } from './json-reader.ts';

/** Throws unless the reports are all the shards of one run, each exactly once, or are whole runs of different tests. */
export function checkComplete(reports: readonly StoredReport[]): void {
  const sharded = reports.find((report) => report.shard);
  if (sharded?.shard) {
    const { count, fingerprint } = sharded.shard;
    const byIndex = new Map<number, string>();
    for (const { path, shard } of reports) {
      if (shard?.count !== count)
        throw new UserError(
          `${sharded.path} is one of ${count} shards, but ${path} is ${shard ? `one of ${shard.count}` : 'a whole run'}`,
        );
      const earlier = byIndex.get(shard.index);
      if (earlier !== undefined)
        throw new UserError(`${path} repeats shard ${shard.index}/${count}, which ${earlier} holds`);
      if (selectionOf(shard.fingerprint) !== selectionOf(fingerprint))
        throw new UserError(`${sharded.path} and ${path} are shards of different selections of tests`);
      if (shard.fingerprint !== fingerprint)
        throw new UserError(
          `${sharded.path} and ${path} are shards that were cut differently; give every shard the same --balance report`,
        );
      byIndex.set(shard.index, path);
    }
    for (let index = 1; index <= count; index++) {
      if (!byIndex.has(index))
        throw new UserError(`shard ${index}/${count} is missing from ${reports.map(({ path }) => path).join(', ')}`);
    }
  }
  const pathById = new Map<string, string>();
  for (const { path, tests } of reports) {
    const repeated = tests.find(({ id }) => pathById.has(id));
    if (repeated)
      throw new UserError(`${path} repeats the test ${repeated.id}, which ${pathById.get(repeated.id)} holds`);
    for (const { id } of tests) pathById.set(id, path);
  }
}

/**
 * A fingerprint is a digest of the selected tests. Under --balance, a dash and a digest of their division into shards
 * follow.
 */
function selectionOf(fingerprint: string | undefined): string | undefined {
  return fingerprint?.split('-', 1)[0];
}

/** Replays stored reports to a reporter as one run, ordered by suite and id. */
export function replay(reports: readonly StoredReport[], report: Reporter): Summary {
  const tests = reports
    .flatMap((stored, index) =>
      stored.tests.map((test) => ({ ...test, shard: stored.shard?.index ?? test.shard ?? index + 1 })),
    )
    .sort((left, right) => byCodePoint(left.suite, right.suite) || byCodePoint(left.id, right.id));
  const oneSuite = tests.every(({ suite }) => suite === tests[0]?.suite);
  // Each shard runs a suite's once hooks itself. Their failure is counted once, as it would be in a single run.
  const suites = new Map(reports.flatMap((stored) => stored.suites.map((suite) => [suite.id, suite] as const)));
  const [tally, digest] = [new Tally(), new DigestBuilder()];
  const changesOf = new Map<string, Change[]>();
  for (const change of reports.flatMap(({ changes }) => changes))
    for (const id of change.tests) if (!changesOf.get(id)?.push(change)) changesOf.set(id, [change]);
  const [acceptCommand, otherCommand] = new Set(
    reports.flatMap(({ acceptChangesCommand }) => acceptChangesCommand ?? []),
  );

  report({ kind: 'run-started', total: tests.length });
  for (const message of reports.flatMap(({ warnings }) => warnings)) report({ kind: 'warning', message });
  for (const message of reports.flatMap(({ notes }) => notes)) report({ kind: 'note', message });
  for (const test of tests) {
    tally.addTest(test.status);
    const named = oneSuite ? test : { ...test, name: test.id };
    digest.add(named, changesOf.get(test.id));
    report({ kind: 'test-result', test: named });
  }
  for (const suite of suites.values()) {
    tally.addFailedSuite();
    report({ kind: 'suite-result', suite });
  }
  report({
    kind: 'run-finished',
    summary: tally.summary,
    durationMs: Math.max(...reports.map(({ durationMs }) => durationMs)),
    digest: digest.finish(otherCommand === undefined ? acceptCommand : undefined),
  });
  return tally.summary;
}
