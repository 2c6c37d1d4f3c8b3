// Reads the emulator's cells as lines of text.
import type { IBuffer, IBufferCell, IBufferLine } from '@xterm/headless';

export interface ScreenText {
  readonly text: string;
  /** The same without the coloured blanks at the ends of lines, as 1.1.0 recorded it. */
  readonly trimmed: string;
}

export const NO_TEXT: ScreenText = { text: '', trimmed: '' };

export function concat(...parts: (ScreenText | string)[]): ScreenText {
  return inBothForms((form) =>
    parts.reduce<string>((all, part) => all + (typeof part === 'string' ? part : part[form]), ''),
  );
}

export function inBothForms(render: (form: keyof ScreenText) => string): ScreenText {
  return { text: render('text'), trimmed: render('trimmed') };
}

/** Leaves out the empty lines at the end. */
export function joined(lines: readonly Line[], form: keyof ScreenText): string {
  const end = lines.findLastIndex((line) => line[form] !== '') + 1;
  return lines
    .slice(0, end)
    .map((line) => `${line[form]}\n`)
    .join('');
}

/** A line as the program wrote it. It starts at `row`, and the terminal may have wrapped it over several rows. */
export interface Line extends ScreenText {
  readonly row: number;
}

/** The lines in a range of rows, without the trailing blanks that can't be seen. */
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
    yield { row: start, ...(color ? styled(rows, buffer.getNullCell()) : plain(rows)) };
  }
}

/** A position on the screen, counted from 0. */
export interface Cell {
  readonly column: number;
  readonly row: number;
}

/** Where the first match on the screen starts. It may go on in the next row, if the line was wrapped. */
export function findCell(buffer: IBuffer, expression: RegExp): Cell | undefined {
  for (const { row: first, text } of linesOf(buffer, buffer.baseY, buffer.length)) {
    let before = text === '' ? -1 : text.search(expression);
    for (let row = first, line; before >= 0 && (line = buffer.getLine(row)); row++) {
      const { length } = line.translateToString(true);
      if (before >= length) {
        before -= length;
        continue;
      }
      // A wide character takes two cells, and a cell may hold several code units.
      for (let column = 0; column < line.length; column++) {
        const cell = line.getCell(column);
        if (cell?.getWidth() && (before -= cell.getChars().length || 1) < 0) return { column, row: row - buffer.baseY };
      }
    }
  }
  return undefined;
}

/** The first row of the line that a row is part of. */
export function startOfLine(buffer: IBuffer, row: number): number {
  while (row > 0 && buffer.getLine(row)?.isWrapped) row--;
  return row;
}

function plain(rows: readonly IBufferLine[]): ScreenText {
  const text = withoutEndBlanks(rows.map((row) => row.translateToString(true)).join(''));
  return { text, trimmed: text };
}

/** Neighbouring cells with the same style. */
interface Run {
  readonly style: string;
  readonly showsBlanks: boolean;
  text: string;
}

/** Writes each run of styled text as an SGR sequence, the text, and a reset. Each cell is loaded into `cell`. */
function styled(rows: readonly IBufferLine[], cell: IBufferCell): ScreenText {
  const runs: Run[] = [];
  for (const row of rows) {
    // The empty cells at the end of a wrapped row are where a wide character did not fit.
    const isLast = row === rows.at(-1);
    let end = row.length;
    while (end > 0 && row.getCell(end - 1, cell)?.getChars() === '' && !(isLast && showsBlanks(cell))) end--;
    for (let column = 0; column < end; column++) {
      if (!row.getCell(column, cell) || cell.getWidth() === 0) continue;
      const [style, text, last] = [styleOf(cell), cell.getChars() || ' ', runs.at(-1)];
      if (last?.style === style) last.text += text;
      else runs.push({ style, text, showsBlanks: showsBlanks(cell) });
    }
  }
  return inBothForms((form) => {
    const keepsBlanks = (run: Run): boolean => form === 'text' && run.showsBlanks;
    const last = runs.findLastIndex((run) => keepsBlanks(run) || withoutEndBlanks(run.text) !== '');
    return runs
      .slice(0, last + 1)
      .map((run, at) => {
        const text = at < last || keepsBlanks(run) ? run.text : withoutEndBlanks(run.text);
        return run.style === '' ? text : `\x1b[${run.style}m${text}\x1b[0m`;
      })
      .join('');
  });
}

/** Whether a blank in this cell's style can be seen. */
function showsBlanks(cell: IBufferCell): boolean {
  if (cell.isAttributeDefault()) return false;
  return (
    !cell.isBgDefault() ||
    Boolean(cell.isInverse() || cell.isUnderline() || cell.isStrikethrough() || cell.isOverline())
  );
}

function withoutEndBlanks(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ') end--;
  return text.slice(0, end);
}

/**
 * A cell's style in canonical form: the parameters of an SGR sequence, or the empty string for plain text. The
 * attributes come in rising order, and then the two colours, each in its shortest form.
 */
export function styleOf(cell: IBufferCell): string {
  if (cell.isAttributeDefault()) return '';
  const parameters = [
    cell.isBold() && 1,
    cell.isDim() && 2,
    cell.isItalic() && 3,
    cell.isUnderline() && 4,
    cell.isBlink() && 5,
    cell.isInverse() && 7,
    cell.isInvisible() && 8,
    cell.isStrikethrough() && 9,
    cell.isOverline() && 53,
    !cell.isFgDefault() && colour(30, cell.getFgColor(), cell.isFgRGB()),
    !cell.isBgDefault() && colour(40, cell.getBgColor(), cell.isBgRGB()),
  ];
  return parameters.filter(Boolean).join(';');
}

function colour(base: number, value: number, isRgb: boolean): string {
  if (isRgb) return `${base + 8};2;${value >> 16};${(value >> 8) & 0xff};${value & 0xff}`;
  return value < 8 ? `${base + value}` : value < 16 ? `${base + 52 + value}` : `${base + 8};5;${value}`;
}
