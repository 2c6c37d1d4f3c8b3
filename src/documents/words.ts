import { UserError } from '../text/user-error.ts';

/** Splits a command at blanks, and takes quotes and backslashes as a shell does. Nothing is expanded. */
export function splitWords(line: string, apostrophes: 'quote' | 'quote at the start of a word' = 'quote'): string[] {
  const words: string[] = [];
  let isInWord = false;
  for (let at = 0; at < line.length;) {
    const quotes: boolean = apostrophes === 'quote' || (!isInWord && line.includes("'", at + 1));
    const piece: RegExp = quotes ? PIECE : PIECE_WITH_APOSTROPHES;
    piece.lastIndex = at;
    const [whole, blanks, escaped, double, single] = piece.exec(line) ?? [];
    if (whole === undefined) throw new UserError(`a quote is not closed in the command ${line}`);
    const text = escaped ?? double?.replace(/\\(["\\])/g, '$1') ?? single ?? whole;
    if (blanks === undefined) words.push((isInWord ? words.pop() : '') + text);
    isInWord = blanks === undefined;
    at += whole.length;
  }
  if (words.length === 0) throw new UserError('the command is empty');
  return words;
}

const PIECE = /(\s+)|\\(.)|"((?:\\.|[^"\\])*)"|'([^']*)'|[^\s"'\\]+|\\/y;
const PIECE_WITH_APOSTROPHES = /(\s+)|\\(.)|"((?:\\.|[^"\\])*)"|[^\s"\\]+|\\/y;
