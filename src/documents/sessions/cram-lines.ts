import { basename } from 'node:path';
import { escapeForExpression } from '../../compare/expression.ts';
import { CRAM_DIRECTORY } from '../../suite/session.ts';
import { escapeBytes, hexEscaped, unescapeBytes } from '../../text/escapes.ts';
import { UserError } from '../../text/user-error.ts';
import { pythonRegex } from '../python-regex.ts';

// cram's notation for a line of output. All text here has one character for each byte.

const ESC = ' (esc)';

const REGEX_TOKEN =
  /\\x[\da-fA-F]{2}|\\[^]|\[\^?\]?(?:\\[^]|[^\]\\])*\]|\(\?(?:#[^)]*\)|[aims]+:|P<\w+>|P=\w+\)|<?[^])|\{\d*,\d*\}|[^]/g;
const UNSUPPORTED_ESCAPE = /^\\[^\dabfnrtvABdDsSwWZ\W_]$/;

/** The lines that cram would write for an output. Like Python, it ends a line at a lone carriage return too. */
function writtenLines(output: Buffer): string[] {
  const lines = output.toString('latin1').match(/[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+/g) ?? [];
  return lines.map((line) => {
    const text = line.endsWith('\n') ? line.slice(0, -1) : `${line} (no-eol)`;
    return /[^ -~]/.test(text) ? escaped(text) : text;
  });
}

/** How a tool spells output in a `.t` file. */
export interface Notation {
  /** The lines that the tool makes of an output. */
  linesOf(output: Buffer): string[];
  /** What to write for one of them, so that it reads back and matches in the next run. */
  spell(line: string, position: { readonly isFirst: boolean; readonly isLast: boolean }): string;
}

export const CRAM_NOTATION: Notation = {
  linesOf: writtenLines,
  spell: (line, { isLast }) => globFor(line) ?? escapeAmbiguous(line, isLast),
};

/** dune has no marks such as (esc) and (no-eol). It drops colours, and the start of the shell's own messages. */
export function duneNotation(shell: string): Notation {
  const ownMessage = new RegExp(`^/(?:[^:]*/)?${escapeForExpression(basename(shell))}: (?:line )?\\d+: `);
  return {
    linesOf(output) {
      const lines = output
        .toString('latin1')
        .replace(/\x1b[^m\n]{0,64}m/g, '')
        .split(/\r?\n/);
      return (lines.at(-1) === '' ? lines.slice(0, -1) : lines).map((line) => line.replace(ownMessage, ''));
    },
    spell: (line, { isFirst }) =>
      globFor(line) ?? (line.startsWith('$ ') || (isFirst && /^>(?: |$)/.test(line)) ? escapeStart(line) : line),
  };
}

/** A (glob) line for a line that holds the temporary directory, which has another name in each run. */
function globFor(line: string): string | undefined {
  if (!line.includes(CRAM_DIRECTORY.name)) return undefined;
  const glob = line
    .replace(/[*?\\]/g, '\\$&')
    .replaceAll(CRAM_DIRECTORY.path, '*/cramtests-*')
    .replaceAll(CRAM_DIRECTORY.name, 'cramtests-*');
  return `${glob.replace(/^[$>] /, '? ')} (glob)`;
}

/** Escapes a line of output if it would otherwise be read back as a command, a status or a wildcard. */
function escapeAmbiguous(line: string, mayBeStatus: boolean): string {
  const isCommand = /^[$>] /.test(line);
  if (!isCommand && !(mayBeStatus && /^\[\d+\]$/.test(line)) && !/ \((?:re|glob)\)$/.test(line)) return line;
  return escapeStart(line);
}

function escapeStart(line: string): string {
  const text = line.endsWith(ESC) ? line : escaped(line);
  return /^[$>[]/.test(text) ? hexEscaped(text.charAt(0)) + text.slice(1) : text;
}

/**
 * Whether an expected line matches a line of output. Both include their indentation, which a regular expression must
 * match too.
 */
export function lineMatches(expected: string, written: string): boolean {
  if (expected === written) return true;
  const meant = expected.endsWith(ESC) ? unescaped(expected) : expected;
  if (meant === written || (written.endsWith(ESC) && meant === unescaped(written))) return true;
  return wildcardOf(expected)?.test(written) ?? false;
}

const known = new Map<string, RegExp | undefined>();

/** Compiles a (re) or (glob) line. Returns undefined for a plain line and, as in cram, for an invalid expression. */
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
  return escapeBytes(text) + ESC;
}

export function unescaped(line: string): string {
  return unescapeBytes(line.slice(0, -ESC.length));
}

/**
 * Compiles a (re) line, or returns undefined if it is invalid. cram passes it to Python as bytes, which allows less
 * than `pythonRegex` does: no POSIX classes, no Unicode escapes, and no look-behind of varying width.
 */
function cramRegex(pattern: string): RegExp | undefined {
  const open: { isCaseless: boolean; isBehind: boolean }[] = [];
  let groups = 0;
  let plain = '';
  for (const token of pattern.match(REGEX_TOKEN) ?? []) {
    const { isCaseless = false, isBehind = false } = open.at(-1) ?? {};
    const isClass = token.length > 1 && token.startsWith('[');
    if (
      ['[', '[]', '[^]'].includes(token) ||
      token.match(/\\x[\da-fA-F]{2}|\\[^]/g)?.some((each) => UNSUPPORTED_ESCAPE.test(each))
    )
      return undefined;
    if (/^\(\?<[^=!]/.test(token) || (isBehind && /^(?:[*+?]|\{(\d*),(?!\1\})\d*\})$/.test(token))) return undefined;
    if (/^\\[4-9]$/.test(token) && Number(token[1]) > groups) return undefined;
    if (/^\\[1-3]$/.test(token) && Number(token[1]) > groups && !/\\[1-3][0-7]{2}/.test(pattern)) return undefined;
    if (token === '(' || token.startsWith('(?P<')) groups++;
    // An escaped line of output is ASCII and has no newline, so `i` is the only group flag that matters.
    const flags = /^\(\?([aims]+):/.exec(token)?.[1];
    if (token === ')') open.pop();
    else if (token.startsWith('(') && !token.endsWith(')'))
      open.push({ isCaseless: isCaseless || /i/.test(flags ?? ''), isBehind: isBehind || token.startsWith('(?<') });
    const own = isClass ? `[${token.slice(1).replace(/\\[^]|\[/g, (each) => (each === '[' ? '\\[' : each))}` : token;
    const isCased = isCaseless && (isClass || /^(?:[a-z]|\\x..)$/i.test(token));
    plain += flags ? '(?:' : isCased ? eitherCase(own) : own;
  }
  const regex = translated(`${plain}\\Z`);
  return regex && new RegExp(`^(?:${regex.source})`, regex.flags);
}

/** A class of the printable characters that one character or class matches when case is ignored. */
function eitherCase(atom: string): string {
  const regex = translated(atom, 'i');
  const codes = Array.from({ length: 95 }, (_, at) => at + 32).filter((code) => regex?.test(String.fromCharCode(code)));
  return regex ? `[\\x00${codes.map((code) => `\\x${code.toString(16)}`).join('')}]` : atom;
}

function translated(pattern: string, flags = ''): RegExp | undefined {
  try {
    return pythonRegex(pattern, flags);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
