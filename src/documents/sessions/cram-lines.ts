// cram's notation for a line of output. All text here has one character for each byte.
import { escapeForExpression } from '../../compare/expression.ts';
import { cramRegex } from './cram-regex.ts';

const ESC = ' (esc)';
const SPELLED: Record<string, string> = { '\\': '\\\\', '\r': '\\r', '\t': '\\t' };
const SIMPLE: Record<string, string> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
  "'": "'",
  '"': '"',
};

/** The lines that cram would write for an output. Like Python, it ends a line at a lone carriage return too. */
export function writtenLines(output: Buffer): string[] {
  const lines = output.toString('latin1').match(/[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+/g) ?? [];
  return lines.map((line) => {
    const text = line.endsWith('\n') ? line.slice(0, -1) : `${line} (no-eol)`;
    return /[^ -~]/.test(text) ? escaped(text) : text;
  });
}

/** A written line in a form that reads back as just that output: as no command, status or wildcard. */
export function harmless(line: string, mayBeStatus: boolean): string {
  const isCommand = /^[$>] /.test(line);
  if (!isCommand && !(mayBeStatus && /^\[\d+\]$/.test(line)) && !/ \((?:re|glob)\)$/.test(line)) return line;
  const text = line.endsWith(ESC) ? line : escaped(line);
  return /^[$>[]/.test(text) ? hex(text.charAt(0)) + text.slice(1) : text;
}

/** Whether an expected line allows a written one. Both have their indentation, which a regular expression sees too. */
export function allows(expected: string, written: string): boolean {
  if (expected === written) return true;
  const meant = expected.endsWith(ESC) ? unescaped(expected) : expected;
  if (meant === written || (written.endsWith(ESC) && meant === unescaped(written))) return true;
  return wildcardOf(expected)?.test(written) ?? false;
}

const known = new Map<string, RegExp | undefined>();

/** Undefined for a plain line, and as in cram for an expression that is not valid. */
export function wildcardOf(line: string): RegExp | undefined {
  const [, text = '', kind] = /^(.*) \((re|glob)\)$/s.exec(line) ?? [];
  if (kind === undefined) return undefined;
  if (!known.has(line)) known.set(line, kind === 'glob' ? new RegExp(`^${globSource(text)}$`, 's') : cramRegex(text));
  return known.get(line);
}

function globSource(glob: string): string {
  return glob.replace(/\\[*?\\]|\*+|[^]/g, (token) =>
    token.startsWith('*') ? '.*' : token === '?' ? '.' : token.length > 1 ? token : escapeForExpression(token),
  );
}

function escaped(text: string): string {
  return text.replace(/[^ -[\]-~]/g, (character) => SPELLED[character] ?? hex(character)) + ESC;
}

/** As Python reads the escapes of a bytes literal. */
export function unescaped(line: string): string {
  return line
    .slice(0, -ESC.length)
    .replace(/\\(?:x([\da-f]{2})|([0-7]{1,3})|([^]))/gi, (whole, code?: string, octal?: string, name?: string) =>
      name === undefined
        ? String.fromCharCode(parseInt(code ?? octal ?? '', code ? 16 : 8) & 0xff)
        : (SIMPLE[name] ?? whole),
    );
}

function hex(character: string): string {
  return `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
}
