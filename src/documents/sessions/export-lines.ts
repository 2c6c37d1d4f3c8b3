// A step's expected lines, as lines of a pattern for its transcript.
import { escapeLine } from '../../compare/pattern/escape.ts';
import { GAP } from '../../compare/pattern/parse.ts';
import { pythonRegex } from '../python-regex.ts';
import { unescaped, wildcardOf } from './cram-lines.ts';
import { asBytes, fromBytes } from './text.ts';

export const STATUS = /^\[[1-9]\d{0,2}\]$/;
const [ESC, NO_EOL] = [' (esc)', ' (no-eol)'];

/** `at` counts from the step's first expected line. */
export type Doubt = (at: number, message: string) => void;

/** `headings` are the first lines of the transcript's commands. Output that equals one is marked there. */
export function fromCram(expected: readonly string[], headings: ReadonlySet<string>, doubt: Doubt): string[] {
  const hasStatus = STATUS.test(expected.at(-1) ?? '');
  const output = hasStatus ? expected.slice(0, -1) : expected;
  const lines: string[] = [];
  let carried = '';
  output.forEach((line, at) => {
    const isLast = at === output.length - 1;
    const wildcard = wildcardFor(line, (message) => doubt(at, message));
    const text = line.endsWith(ESC) ? fromBytes(unescaped(asBytes(line))) : line;
    // cram ends a line at a lone carriage return, and a transcript doesn't.
    if (wildcard === undefined && !isLast && text.endsWith(`\r${NO_EOL}`)) {
      carried += text.slice(0, -NO_EOL.length);
      return;
    }
    const whole = carried + text;
    const misleads = headings.has(whole) || whole.endsWith(ESC) || (isLast && !hasStatus && STATUS.test(whole));
    lines.push(wildcard === undefined ? escapeLine(misleads ? whole + ESC : whole) : escapeLine(carried) + wildcard);
    carried = '';
  });
  return hasStatus ? [...lines, ...expected.slice(-1)] : lines;
}

/** Whether the last of these pattern lines could match a status that the document doesn't expect. */
export function mayHideStatus(lines: readonly string[]): boolean {
  const last = lines.at(-1) ?? '';
  return last === GAP || (last.includes('{{') && /^[[{]/.test(last)) || (lines.includes(GAP) && last.includes('{{'));
}

function wildcardFor(line: string, doubt: (message: string) => void): string | undefined {
  const [, text = '', kind] = /^(.*) \((re|glob)\)$/s.exec(line) ?? [];
  if (kind === undefined) return undefined;
  if (/[^ -~]|\(esc\\?\)/.test(text))
    doubt('cram matches this line against escaped output, and a pattern against the output itself');
  if (kind === 'glob') {
    const pieces = text.match(/\\[*?\\]|\*+|\?|[^\\*?{]+|[^]/g) ?? [];
    const translated = (piece: string): string => {
      if (piece.startsWith('*')) return '.*';
      return piece === '?' ? '.' : piece.replace(/^\\(?=.)/s, '').replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    };
    // A brace beside an expression would be read as part of its delimiter.
    if (/[{}]/.test(text) || text === GAP) return `{{(?:${pieces.map(translated).join('')})}}`;
    return pieces
      .map((piece) => (/^[*?]/.test(piece) ? `{{${translated(piece)}}}` : escapeLine(piece.replace(/^\\(?=.)/s, ''))))
      .join('');
  }
  // cram's expression starts with the indentation, so these can only match as text.
  if (!wildcardOf(` ${line}`) || text.startsWith('^')) return undefined;
  if (!wildcardOf(line) || /^\(\?[a-z]+\)/.test(text)) {
    doubt('this expression applies to the indentation too, which a pattern lacks; it is written as text');
    return undefined;
  }
  if (hasOuterChoice(text)) doubt('cram anchors only one end of each side of this |, and a pattern anchors both');
  return `{{(?:${pythonRegex(text).source.replaceAll('[^\\n]', '.')})}}`;
}

function hasOuterChoice(expression: string): boolean {
  let depth = 0;
  for (const [token] of expression.matchAll(/\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|[()|]/g)) {
    if (token === '|' && depth === 0) return true;
    depth += token === '(' ? 1 : token === ')' ? -1 : 0;
  }
  return false;
}
