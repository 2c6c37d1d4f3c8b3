// A transcript matches if each status has a line of its own in the golden file, and the text between the statuses
// matches the text between those lines. So no wildcard, `...` or tolerance ever sees a status.
import { encodePattern } from '../../compare/pattern/compare.ts';
import { GAP } from '../../compare/pattern/parse.ts';
import { equalUnder } from '../../compare/tolerances.ts';
import { excerptOf, openContent, sliceOf, type Content } from '../../files/content.ts';
import { updatePattern } from '../../judge/comparisons.ts';
import type { Failure } from '../../judge/failure.ts';
import { judgeStream } from '../../judge/judge.ts';
import { asText, type Output } from '../../judge/observation.ts';
import { parseTranscript, statusesIn } from '../../steps/expected.ts';
import { headingOf, linesAroundStatuses, type StatusLine } from '../../steps/notation.ts';
import type { Golden, Test } from '../../suite/plan.ts';
import { tolerancesOf, withoutTolerances, type TestSettings } from '../../suite/settings.ts';
import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { bareLines, multiset, splitLines } from '../../text/lines.ts';
import { decodeTyped } from '../../text/typed-text.ts';

/** A golden transcript or pattern. */
interface Expected {
  readonly golden: Golden;
  readonly lines: readonly string[];
  /** The lines that spell out a status. Some may stand for output that only looks like one. */
  readonly statusLines: readonly { readonly index: number; readonly statuses: readonly number[] }[];
}

export async function judgeTranscript(test: Test, form: Output): Promise<Failure[]> {
  const { golden, settings, subject } = test;
  const { source, isPattern } = golden.stdout;
  const { output, statusLines = [], rewrittenStatuses } = form;
  const judgeWhole = (): Promise<Failure[]> => judgeStream(test, 'stdout', output.stdout);
  if (source === undefined || subject.kind !== 'script') return judgeWhole();
  if (rewrittenStatuses && isPattern) {
    const lines = multiset(readExpected(openContent(source), golden.stdout).lines.map((line) => line.trim()));
    if (!rewrittenStatuses.every((line) => lines.take(line)))
      return [{ kind: 'fault', message: `${source} lacks a status` }];
  }
  const isExact = !isPattern && tolerancesOf(settings).length === 0 && settings.tolerance === undefined;
  if (statusLines.length === 0 || isExact) return judgeWhole();

  const lines = linesOf(output.stdout);
  const unmatchedIn = (content: Content): Promise<StatusLine | undefined> =>
    firstUnmatched(readExpected(content, golden.stdout), lines, statusLines, settings);
  const unmatched = await unmatchedIn(openContent(source));
  // Under `--ignore order` no text lies "between" two statuses, so it has not been compared yet.
  if (!unmatched) return settings.ignore.includes('order') ? judgeWhole() : [];

  // The transcript differs. The diff and the proposal come from a comparison of the whole text.
  const failures = await judgeWhole();
  if (!isPattern) {
    const exactly = { ...test, settings: withoutTolerances(settings) };
    return failures.length > 0 ? failures : judgeStream(exactly, 'stdout', output.stdout);
  }
  const proposal = failures[0]?.kind === 'output' ? failures[0].proposal : undefined;
  const pattern = proposal?.part === 'stdout' ? proposal.content : openContent(source);
  const missing = proposal ? await unmatchedIn(pattern) : unmatched;
  if (!missing) return failures;
  const message = `${subject.path}:${missing.step.line} ${whyHidden(missing, decodeTyped(sliceOf(pattern)), source)}`;
  return [...failures, { kind: 'hidden-status', status: missing.status, message, output: excerptOf(output.stdout) }];
}

function whyHidden({ step, status }: StatusLine, pattern: string, path: string): string {
  const [own] = parseTranscript(pattern).get(headingOf(step)) ?? [];
  return (own?.lines ?? bareLines(pattern)).includes(GAP)
    ? `gave status ${status}, and ${GAP} never matches a status; if that is expected, add the line [${status}] to ${path}`
    : `gave status ${status}, and a wildcard never matches a status; if that is expected, write [${status}] instead in ${path}`;
}

function linesOf(content: Content): string[] {
  return splitLines(decodeBytes(asText(content, 'stdout')));
}

function readExpected(content: Content, golden: Golden): Expected {
  const bytes = asText(content, golden.source ?? golden.target);
  const lines = splitLines(golden.isPattern ? decodeTyped(bytes) : decodeBytes(bytes));
  const statusLines = lines.flatMap((line, index) => {
    const statuses = golden.isPattern || !line.includes('{{') ? statusesIn(line) : [];
    return statuses.length > 0 ? { index, statuses } : [];
  });
  return { golden, lines, statusLines };
}

/** The first status up to which the transcript doesn't match. Undefined if all of it matches. */
async function firstUnmatched(
  expected: Expected,
  lines: readonly string[],
  statuses: readonly StatusLine[],
  settings: TestSettings,
): Promise<StatusLine | undefined> {
  if (settings.ignore.includes('order')) {
    const unused = new Set(expected.statusLines);
    const choices = expected.statusLines.toSorted((left, right) => left.statuses.length - right.statuses.length);
    return statuses.find(({ status }) => {
      const line = choices.find((each) => unused.has(each) && each.statuses.includes(status));
      return !line || !unused.delete(line);
    });
  }

  const parts = linesAroundStatuses(lines, statuses);
  const extra = Math.max(0, expected.statusLines.length - statuses.length);
  // The lines of the golden file at which the next part may start. There is more than one only if output looks like a status.
  let starts = [0];
  for (const [at, part] of parts.entries()) {
    const statusLine = statuses[at];
    const ends = statusLine
      ? expected.statusLines
          .slice(at, at + extra + 1)
          .flatMap((each) => (each.statuses.includes(statusLine.status) ? each.index : []))
      : [expected.lines.length];
    const next: number[] = [];
    for (const end of ends) {
      for (const start of starts) {
        if (start > end || !(await partMatches(expected, start, end, part, settings))) continue;
        next.push(end + 1);
        break;
      }
    }
    if (next.length === 0) return statusLine ?? statuses.at(-1);
    starts = next;
  }
  return undefined;
}

async function partMatches(
  { golden, lines }: Expected,
  start: number,
  end: number,
  actual: readonly string[],
  settings: TestSettings,
): Promise<boolean> {
  const [wanted, output] = [lines.slice(start, end), encodeText(actual.join(''))];
  const ignore = tolerancesOf(settings);
  if (!golden.isPattern) return equalUnder(encodeText(wanted.join('')), output, ignore, settings.tolerance);
  const rows = bareLines(wanted.join(''));
  // Fast path: only `...` and some tolerances let the numbers of lines differ.
  if (ignore.length === 0 && rows.length !== actual.length && !rows.includes(GAP)) return false;
  const pattern = encodePattern(rows, wanted.at(-1)?.endsWith('\n') === false);
  return !(await updatePattern(pattern, output, golden.source ?? golden.target, settings, start + 1));
}
