// Keeps the statuses of a transcript's steps out of the reach of --replace and --filter.
import { isCrash } from '../compare/exit-code.ts';
import type { Content } from '../files/content.ts';
import { asText, type OlderForm, type Output } from '../judge/observation.ts';
import { statusesIn } from '../steps/expected.ts';
import { linesAroundStatuses, type StatusLine } from '../steps/notation.ts';
import { decodeBytes } from '../text/bytes.ts';
import { splitLines } from '../text/lines.ts';

const OLDER_NOTE =
  'an exit status in its golden file was rewritten, so a different status would pass too; use --accept to record the real number';

interface RewrittenTranscript {
  readonly stdout: Content;
  readonly statusLines: readonly StatusLine[] | undefined;
  readonly older?: Pick<OlderForm, 'note' | 'rewrittenStatuses'> & { readonly stdout: Content };
}

type Rewrite = (text: Content) => Promise<Content>;

/** Rewrites the whole of stdout, and puts back any status that this has changed. */
export async function rewriteAroundStatuses(
  { output, statusLines }: Output,
  hasFilter: boolean,
  rewrite: Rewrite,
): Promise<RewrittenTranscript> {
  const whole = await rewrite(output.stdout);
  if (!statusLines?.length || whole === output.stdout) return { stdout: whole, statusLines };

  const [before, after] = [linesOf(output.stdout), linesOf(whole)];
  const [from, to] = [statusLikeLines(before), statusLikeLines(after)];
  if (from.map((index) => before[index]).join() === to.map((index) => after[index]).join()) {
    const moved = new Map(from.map((index, at) => [index, to[at] ?? index]));
    return { stdout: whole, statusLines: statusLines.map((each) => ({ ...each, index: moved.get(each.index) ?? 0 })) };
  }

  // Other rewrites work line by line, so they can be applied between the statuses. A filter must see the whole text, and
  // may move or drop lines. So the statuses follow its output.
  const parts = hasFilter ? [after] : await rewriteEach(linesAroundStatuses(before, statusLines), rewrite);
  const kept: StatusLine[] = [];
  let lines: string[] = [];
  for (let at = 0; at <= statusLines.length; at++) {
    lines = lines.concat((parts[at] ?? []).map((line) => (line.endsWith('\n') ? line : `${line}\n`)));
    const statusLine = statusLines[at];
    if (statusLine) kept.push({ ...statusLine, index: lines.push(`[${statusLine.status}]\n`) - 1 });
  }
  const stdout = Buffer.from(lines.join(''), 'latin1');
  const rewrittenStatuses = asRecordedBefore(statusLines, before, after) ?? joinedToText(statusLines, before, after);
  return {
    stdout,
    statusLines: kept,
    older: rewrittenStatuses && { stdout: whole, rewrittenStatuses, note: OLDER_NOTE },
  };
}

/**
 * 1.1.0 recorded a status as the rewrite left it, such as `[N]`. Such a line still shows that its step fails, if it is in
 * its place, is not blank, and doesn't read as another status. Undefined otherwise, and for a crash.
 */
function asRecordedBefore(
  statuses: readonly StatusLine[],
  before: readonly string[],
  after: readonly string[],
): string[] | undefined {
  const isTelling = ({ index, status }: StatusLine): boolean => {
    const line = after[index] ?? '';
    return !isCrash(status) && line.trim() !== '' && (line === before[index] || statusesIn(line).length === 0);
  };
  if (after.length !== before.length || !statuses.every(isTelling)) return undefined;
  return statuses.map(({ index }) => decodeBytes(Buffer.from(after[index] ?? '', 'latin1')).trim());
}

/** A filter may join lines, and so keep every status within a longer line. Gives those lines, or undefined if a status is lost. */
function joinedToText(
  statuses: readonly StatusLine[],
  before: readonly string[],
  after: readonly string[],
): string[] | undefined {
  const marks = [...new Set(statuses.map(({ status }) => `[${status}]`))];
  const [old, fresh] = [before.join(''), after.join('')];
  if (!marks.every((mark) => old.split(mark).length === fresh.split(mark).length)) return undefined;
  return after
    .filter((line) => marks.some((mark) => line.includes(mark)))
    .map((line) => decodeBytes(Buffer.from(line, 'latin1')).trim());
}

async function rewriteEach(parts: readonly string[][], rewrite: Rewrite): Promise<string[][]> {
  const rewritten: string[][] = [];
  for (const part of parts) rewritten.push(linesOf(await rewrite(Buffer.from(part.join(''), 'latin1'))));
  return rewritten;
}

function linesOf(content: Content): string[] {
  return splitLines(asText(content, 'stdout').toString('latin1'));
}

function statusLikeLines(lines: readonly string[]): number[] {
  return lines.flatMap((line, index) => (statusesIn(line).length > 0 ? index : []));
}
