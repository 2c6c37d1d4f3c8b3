import { differenceOf, tooLarge } from '../../compare/difference.ts';
import { TEXT_LIMIT } from '../../compare/limits.ts';
import { firstDifference } from '../../files/content.ts';
import type { Failure } from '../../judge/failure.ts';
import { actualPath, type Golden } from '../../suite/plan.ts';
import type { TestSettings } from '../../suite/settings.ts';
import { formatSize } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import type { Call } from './answers.ts';
import { CALLS_LIMIT, encodeLike, textOf, type CallsFile, type Entry } from './calls-file.ts';
import { revise } from './revise.ts';

/** The calls are right if the file needs no change to fit them. */
export function judgeCalls(
  calls: readonly Call[],
  entries: readonly Entry[],
  file: CallsFile,
  golden: Golden,
  settings: TestSettings,
): Failure[] {
  const revised = revise(calls, entries, settings);
  const text = textOf(revised);
  if (text === file.text) return [];
  const content = encodeLike(file, text);
  if (content.length > CALLS_LIMIT)
    throw new UserError(
      `${golden.target} would have over ${formatSize(CALLS_LIMIT)}, the limit for calls and their replies`,
    );
  const labels = { expected: golden.source ?? golden.target, actual: actualPath(golden) };
  const isLarge = Math.max(file.bytes.length, content.length) > TEXT_LIMIT;
  const found = isLarge
    ? tooLarge(file.bytes, content, labels, firstDifference(file.bytes, content) ?? 0)
    : differenceOf(file.bytes, content, labels);
  const difference = { ...found, explanation: explain(calls, entries, settings) };
  const proposal = { part: 'calls', golden, content, sections: difference.sections } as const;
  return [{ kind: 'output', part: 'calls', golden: labels.expected, difference, proposal }];
}

function explain(calls: readonly Call[], entries: readonly Entry[], { ignore }: TestSettings): string | undefined {
  if (entries.some(({ asWritten }) => !asWritten))
    return 'The test was run again, so that each call with changed arguments got its reply.';
  if (calls.some(({ entry, answer }) => !entry && !answer))
    return 'A call that the .calls file does not list got no output and status 0.';
  if (calls.some(({ entry }) => !entry)) return undefined;
  const places = new Map(entries.map((entry, at) => [entry, at]));
  const order = calls.flatMap(({ entry }) => (entry && places.get(entry)) ?? []);
  if (ignore.includes('call-count')) return undefined;
  if (order.length < places.size)
    return 'A call by absolute path, or with other directories first on PATH, goes to the real program.';
  const isReordered = !ignore.includes('call-order') && order.some((place, at) => place !== at);
  return isReordered
    ? 'The calls came in another order. If they run side by side, use --ignore call-order.'
    : undefined;
}
