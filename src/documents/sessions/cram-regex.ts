import { UserError } from '../../text/user-error.ts';
import { pythonRegex } from '../python-regex.ts';

const TOKEN =
  /\\x[\da-fA-F]{2}|\\[^]|\[\^?\]?(?:\\[^]|[^\]\\])*\]|\(\?(?:#[^)]*\)|[aims]+:|P<\w+>|P=\w+\)|<?[^])|\{\d*,\d*\}|[^]/g;
const FOREIGN_ESCAPE = /^\\[^\dabfnrtvABdDsSwWZ\W_]$/;

/**
 * A (re) line, or undefined if it is not valid. cram gives it to Python as bytes, which allows less than `pythonRegex`
 * does: no POSIX class, no escape for Unicode, no look-behind of varying width.
 */
export function cramRegex(pattern: string): RegExp | undefined {
  const open: { isCaseless: boolean; isBehind: boolean }[] = [];
  let groups = 0;
  let plain = '';
  for (const token of pattern.match(TOKEN) ?? []) {
    const { isCaseless = false, isBehind = false } = open.at(-1) ?? {};
    const isClass = token.length > 1 && token.startsWith('[');
    if (
      ['[', '[]', '[^]'].includes(token) ||
      token.match(/\\x[\da-fA-F]{2}|\\[^]/g)?.some((each) => FOREIGN_ESCAPE.test(each))
    )
      return undefined;
    if (/^\(\?<[^=!]/.test(token) || (isBehind && /^(?:[*+?]|\{(\d*),(?!\1\})\d*\})$/.test(token))) return undefined;
    if (/^\\[4-9]$/.test(token) && Number(token[1]) > groups) return undefined;
    if (/^\\[1-3]$/.test(token) && Number(token[1]) > groups && !/\\[1-3][0-7]{2}/.test(pattern)) return undefined;
    if (token === '(' || token.startsWith('(?P<')) groups++;
    // A written line is ASCII and has no newline, so of a group's flags only `i` counts.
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
