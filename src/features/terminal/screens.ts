import { decodeBytes } from '../../text/bytes.ts';

/** The same stretch of two recordings of `--tty=color`, with their escapes. */
export interface Screens {
  readonly expected: string;
  readonly actual: string;
  readonly firstLine: number;
  /** Whether either recording goes on. */
  readonly isCut: boolean;
}

const [MOST_LINES, LINES_BEFORE, MOST_BYTES] = [100, 40, 32 * 1024];

/** What is around the first difference, at `line`. */
export function screensAround({ expected, actual }: Record<'expected' | 'actual', Buffer>, line: number): Screens {
  const stretch = (bytes: Buffer, first: number): { text: string; isCut: boolean } => {
    const start = afterLines(bytes, 0, first - 1);
    const end = Math.min(afterLines(bytes, start, MOST_LINES), start + MOST_BYTES);
    const lineEnd = end < bytes.length ? bytes.lastIndexOf(10, end - 1) + 1 : end;
    return { text: decodeBytes(bytes.subarray(start, lineEnd > start ? lineEnd : end)), isCut: end < bytes.length };
  };
  let firstLine = Math.max(1, line - LINES_BEFORE);
  // Long lines before the difference must not crowd it out.
  const lead = afterLines(expected, 0, line - 1) - afterLines(expected, 0, firstLine - 1);
  if (lead > MOST_BYTES / 2) firstLine = line;
  const [left, right] = [stretch(expected, firstLine), stretch(actual, firstLine)];
  return { expected: left.text, actual: right.text, firstLine, isCut: left.isCut || right.isCut };
}

function afterLines(bytes: Buffer, offset: number, lines: number): number {
  while (lines-- > 0 && offset < bytes.length) offset = bytes.indexOf(10, offset) + 1 || bytes.length;
  return offset;
}
