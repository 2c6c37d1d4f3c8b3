import type { IBuffer, IBufferLine } from '@xterm/headless';
import { styleOf } from './styles.ts';

/** A line as the program wrote it: the rows over which the terminal has wrapped it, from `row` on. */
export interface Line {
  readonly row: number;
  readonly text: string;
}

/** The lines in a range of rows, without trailing blanks. */
export function* linesOf(buffer: IBuffer, from: number, to: number, color = false): Generator<Line> {
  for (let row = from; row < to;) {
    const [start, rows] = [row, [] as IBufferLine[]];
    for (
      let next = buffer.getLine(row);
      next && row < to && (row === start || next.isWrapped);
      next = buffer.getLine(++row)
    )
      rows.push(next);
    if (rows.length === 0) return;
    yield {
      row: start,
      text: color ? styled(rows) : withoutEndBlanks(rows.map((each) => each.translateToString(true)).join('')),
    };
  }
}

/** The first row of the line that a row is part of. */
export function startOfLine(buffer: IBuffer, row: number): number {
  while (row > 0 && buffer.getLine(row)?.isWrapped) row--;
  return row;
}

/** Each run of styled text stands between its style and a reset. */
function styled(rows: readonly IBufferLine[]): string {
  const runs: { style: string; text: string }[] = [];
  for (const row of rows) {
    let end = row.length;
    while (end > 0 && row.getCell(end - 1)?.getChars() === '') end--;
    for (let column = 0; column < end; column++) {
      const cell = row.getCell(column);
      if (!cell || cell.getWidth() === 0) continue;
      const [style, text, last] = [styleOf(cell), cell.getChars() || ' ', runs.at(-1)];
      if (last?.style === style) last.text += text;
      else runs.push({ style, text });
    }
  }
  for (let last = runs.at(-1); last && (last.text = withoutEndBlanks(last.text)) === ''; last = runs.at(-1)) runs.pop();
  return runs.map(({ style, text }) => (style === '' ? text : `\x1b[${style}m${text}\x1b[0m`)).join('');
}

function withoutEndBlanks(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ') end--;
  return text.slice(0, end);
}
