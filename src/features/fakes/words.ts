// How the words of a call are written on one line, and read from it. The quotes are the shell's, but nothing is expanded.
import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { escapeBytes, unescapeBytes } from '../../text/escapes.ts';
import { UserError } from '../../text/user-error.ts';

/**
 * In a word, this stands for a `$` that the program really passed, where the text would otherwise read as a name such as
 * `$DATADIR`. No argument can hold a NUL.
 */
export const REAL_DOLLAR = '\0';

const BARE = /^[\w@%+=:,./-]+$/;
const NAME_OR_MASK = /\$[A-Z]+|<[A-Za-z][\w-]*>/g;
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\ufeff]/u;

/** `raw` is the word before names and masks were put into it. Those need no quotes. */
export function quoteWord(word: string, raw = word): string {
  if (BARE.test(/[$<]/.test(raw) ? word : word.replace(NAME_OR_MASK, 'x'))) return word;
  if (!UNPRINTABLE.test(word)) return `'${word.replaceAll("'", "'\\''")}'`;
  const escape = (character: string): string => {
    if (character === REAL_DOLLAR) return '\\x24';
    if (character === '\n' || character === "'") return character === "'" ? "\\'" : '\\n';
    return escapeBytes(encodeText(character).toString('latin1'));
  };
  return `$'${word.replace(new RegExp(`${UNPRINTABLE.source}|['\\\\]`, 'gu'), escape)}'`;
}

const PIECE =
  /([ \t]+)|'([^']*)'|\$'([^'\\]*(?:\\.[^'\\]*)*)'|"([^"\\]*(?:\\.[^"\\]*)*)"|\\(.)|([^ \t'"\\$]+|\$(?!'))/sy;

/** `names` are those that stand for something in this test. */
export function readWords(line: string, names: readonly string[]): string[] {
  const words: string[] = [];
  let isInWord = false;
  for (PIECE.lastIndex = 0; PIECE.lastIndex < line.length;) {
    const match = PIECE.exec(line);
    if (!match) throw new UserError("a quote is not closed; a call is one line, with $'\\n' for a line break");
    const [, blanks, single, escaped, double, character, plain] = match;
    const text =
      escaped === undefined
        ? (single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? character ?? plain)
        : unescapeWord(escaped, names);
    if (blanks === undefined) words.push((isInWord ? words.pop() : '') + (text ?? ''));
    isInWord = blanks === undefined;
  }
  return words;
}

function unescapeWord(text: string, names: readonly string[]): string {
  const marked = text.replace(/\\x24(?=([A-Z]+))|\\./gs, (escape, following?: string) =>
    names.some((name) => following?.startsWith(name)) ? REAL_DOLLAR : escape,
  );
  return decodeBytes(Buffer.from(unescapeBytes(encodeText(marked).toString('latin1')), 'latin1'));
}
