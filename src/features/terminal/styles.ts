import type { IBufferCell } from '@xterm/headless';

/**
 * A cell's style in its one spelling: the parameters of an SGR sequence, or nothing for plain text. The attributes come
 * in rising order, and then the two colours, each in its shortest form.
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
