// How a transcript is written: `$ ` and `> ` before a command's lines, then its output, then `[N]`.
import { decodeBytes, encodeText } from '../text/bytes.ts';

export interface Step {
  /** As written, without its last newline. */
  readonly text: string;
  readonly line: number;
}

/** A step that was started, with what it printed. */
export interface StepResult {
  readonly step: Step;
  readonly output: Buffer;
  /** Undefined if it was cut short. */
  readonly status: number | undefined;
}

/** What a run of steps printed. */
export interface StepResults {
  readonly results: readonly StepResult[];
  /** What came after the last step, from a trap or a background job. */
  readonly afterwards: Buffer;
  /** Whether the shell got past the last step. */
  readonly isWhole: boolean;
  /** The first step whose output holds a mark, or the code that prints one. */
  readonly showingMark?: Step;
}

/** The `[N]` of a step that failed. It is compared as a number, so no rewrite, wildcard or tolerance applies to it. */
export interface StatusLine {
  /** Its place among the lines of the transcript, from 0. */
  readonly index: number;
  readonly step: Step;
  readonly status: number;
}

const NO_EOL = ' (no-eol)';
/** Ends a line of output that would otherwise read as part of the notation. */
const ESCAPED = ' (esc)';

export function promptedLines({ text }: Step): string[] {
  return text.split('\n').map((line, index) => (index === 0 ? '$ ' : '> ') + line);
}

/** The `$ ` line by which a step is found in a transcript. */
export function headingOf(step: Step): string {
  return promptedLines(step)[0] ?? '';
}

export function writeTranscript(results: readonly StepResult[], afterwards: Buffer): Buffer {
  const headings = new Set(results.map(({ step }) => headingOf(step)));
  const pieces = results.flatMap(({ step, output, status }) => [
    encodeText(`${promptedLines(step).join('\n')}\n`),
    ...escapeOutput(output, headings, !status),
    ...(status ? [Buffer.from(`[${status}]\n`)] : []),
  ]);
  return Buffer.concat([...pieces, ...escapeOutput(afterwards, headings, true)]);
}

/** Where `writeTranscript` puts the statuses of these steps. */
export function statusLinesOf(results: readonly StepResult[]): StatusLine[] {
  if (!results.some(({ status }) => status)) return [];
  let lines = 0;
  return results.flatMap(({ step, output, status }) => {
    lines += promptedLines(step).length + lineCount(output);
    return status ? { index: lines++, step, status } : [];
  });
}

function lineCount(output: Buffer): number {
  let lines = 0;
  for (let start = 0; start < output.length; start = output.indexOf(0x0a, start) + 1 || output.length) lines++;
  return lines;
}

/** The lines before each status, and last those after the final one. */
export function linesAroundStatuses(lines: readonly string[], statuses: readonly StatusLine[]): string[][] {
  const starts = [0, ...statuses.map(({ index }) => index + 1)];
  return starts.map((start, at) => lines.slice(start, statuses[at]?.index));
}

/** One step's output alone, as it stands in a transcript. */
export function writeOutput(output: Buffer, hasNoStatus: boolean): Buffer {
  return Buffer.concat(escapeOutput(output, new Set(), hasNoStatus));
}

type Headings = ReadonlySet<string>;

/** Output stays as it is, unless two results of the same script could then be written alike. */
function escapeOutput(output: Buffer, headings: Headings, hasNoStatus: boolean): Buffer[] {
  const pieces: Buffer[] = [];
  let from = 0;
  for (const end of misleadingEnds(output, headings, hasNoStatus)) {
    pieces.push(output.subarray(from, end), Buffer.from(ESCAPED));
    from = end;
  }
  pieces.push(output.subarray(from));
  return output.length === 0 || output.at(-1) === 0x0a ? pieces : [...pieces, Buffer.from(`${NO_EOL}\n`)];
}

/** Where the lines end that would read as part of the notation. Output may be too long for a string. */
function* misleadingEnds(output: Buffer, headings: Headings, hasNoStatus: boolean): Generator<number> {
  for (let start = 0, end; start < output.length; start = end + 1) {
    end = output.indexOf(0x0a, start);
    if (end < 0) end = output.length;
    const head = output.toString('latin1', start, Math.min(end, start + 6));
    const tail = output[end - 1] === 0x29 ? output.toString('latin1', Math.max(start, end - NO_EOL.length), end) : '';
    const isPrompt = head.startsWith('$ ') && headings.has(decodeBytes(output.subarray(start, end)));
    const isEnding = end === output.length - 1 && (tail === NO_EOL || (hasNoStatus && /^\[[1-9]\d{0,2}\]$/.test(head)));
    if (isPrompt || isEnding || tail.endsWith(ESCAPED)) yield end;
  }
}

/** The step to which the last of a transcript's first `count` lines belongs. A rewrite or a wildcard may have changed commands. */
export function stepAfter(lines: readonly string[], count: number, steps: readonly Step[]): Step | undefined {
  const headings = steps.map(headingOf);
  const present = new Set(lines);
  let index = -1;
  for (const line of lines.slice(0, count)) {
    if (!line.startsWith('$ ') || line.endsWith(ESCAPED) || line.endsWith(NO_EOL)) continue;
    // Steps may have been dropped, or be covered by a wildcard.
    const exact = headings.indexOf(line, index + 1);
    // A line that is no command's is output if the next command is still to come.
    if (exact >= 0) index = exact;
    else if (!present.has(headings[index + 1] ?? '')) index++;
  }
  return steps[Math.min(Math.max(index, 0), steps.length - 1)];
}
