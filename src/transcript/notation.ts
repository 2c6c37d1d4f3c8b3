// How a transcript is written: `$ ` and `> ` before a command's lines, then its output, then `[N]`.
import { decodeBytes, encodeText } from '../text/bytes.ts';

export interface Step {
  /** As written, without its last newline. */
  readonly text: string;
  readonly line: number;
}

/** A step that was started. */
export interface StepResult {
  readonly step: Step;
  readonly output: Buffer;
  /** Undefined if it was cut short. */
  readonly status: number | undefined;
}

const NO_EOL = ' (no-eol)';
/** Ends a line of output that would otherwise read as part of the notation. */
const ESCAPED = ' (esc)';

export function promptedLines({ text }: Step): string[] {
  return text.split('\n').map((line, index) => (index === 0 ? '$ ' : '> ') + line);
}

/** `afterwards` is what came after the last step, from a trap or a background job. */
export function writeTranscript(results: readonly StepResult[], afterwards: Buffer): Buffer {
  const pieces = results.flatMap(({ step, output, status }) => [
    encodeText(`${promptedLines(step).join('\n')}\n`),
    ...terminated(output, !status),
    ...(status ? [Buffer.from(`[${status}]\n`)] : []),
  ]);
  return Buffer.concat([...pieces, ...terminated(afterwards, true)]);
}

/** Two different results must never be written alike. Only the last line of an output could bring that about. */
function terminated(output: Buffer, hasNoStatus: boolean): Buffer[] {
  if (output.length === 0) return [];
  if (output.at(-1) !== 0x0a) return [output, Buffer.from(`${NO_EOL}\n`)];
  const tail = decodeBytes(output.subarray(-32, -1));
  const misleads =
    tail.endsWith(NO_EOL) || tail.endsWith(ESCAPED) || (hasNoStatus && /(?:^|\n)\[[1-9]\d{0,2}\]$/.test(tail));
  return misleads ? [output.subarray(0, -1), Buffer.from(`${ESCAPED}\n`)] : [output];
}

/** The step to which the last of a transcript's first lines belongs. Output may look like a command. */
export function stepAfter(lines: readonly string[], steps: readonly Step[]): Step | undefined {
  const headings = steps.map((step) => promptedLines(step)[0]);
  const written = new Set(headings);
  const present = new Set(lines);
  let index = -1;
  for (const line of lines) {
    const next = headings[index + 1];
    // A rewrite or a wildcard may have changed the command's text.
    const standsIn = line.startsWith('$ ') && !written.has(line) && !present.has(next ?? '') && resembles(line, next);
    if (line === next || standsIn) index++;
  }
  return steps[Math.max(index, 0)];
}

function resembles(line: string, heading: string | undefined): boolean {
  return heading !== undefined && (line.slice(0, 4) === heading.slice(0, 4) || /[{<$]/.test(line.slice(2, 4)));
}
