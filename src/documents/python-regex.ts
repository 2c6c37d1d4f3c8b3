import { syntaxErrorOf, LONGEST_EXPRESSION } from '../compare/expression.ts';
import { UserError } from '../text/user-error.ts';

// Translates the regular expressions in documents from Python's syntax to JavaScript's.

const WORD = '\\p{L}\\p{N}_';
const [AFTER_WORD, BEFORE_WORD] = [`(?<=[${WORD}])`, `(?=[${WORD}])`];
const BOUNDARY = `(?:${AFTER_WORD}(?![${WORD}])|(?<![${WORD}])${BEFORE_WORD})`;
const END = '(?![^])';

const ESCAPE = String.raw`\\(?:U[\da-fA-F]{8}|0[0-7]{0,2}|[1-3][0-7]{2}|[pPux]\{[^}]*\}|.)`;
const POSIX_CLASS = String.raw`\[:[a-z]+:\]`;
const CLASS = String.raw`\[\^?\]?(?:${POSIX_CLASS}|\\.|[^\]\\])*\]`;
const GROUP = String.raw`\(\?(?:P<|P=\w+\)|#[^)]*\)|[a-zA-Z-]+[:)]|[>(])`;
const TOKEN = new RegExp(String.raw`${ESCAPE}|${CLASS}|${GROUP}|\{(?:\d+|\d*,\d*)\}|.`, 'gsu');
const TOKEN_IN_CLASS = new RegExp(`${ESCAPE}|${POSIX_CLASS}|.`, 'gsu');

const IN_CLASS: Record<string, string> = {
  '\\w': WORD,
  '\\d': '\\p{Nd}',
  '\\D': '\\P{Nd}',
  '\\a': '\\x07',
  '[:alpha:]': 'a-zA-Z',
  '[:digit:]': '0-9',
  '[:alnum:]': 'a-zA-Z0-9',
  '[:xdigit:]': 'a-fA-F0-9',
  '[:lower:]': 'a-z',
  '[:upper:]': 'A-Z',
  '[:space:]': '\\s',
  '[:blank:]': ' \\t',
  '[:punct:]': '!-\\/:-@\\[-`\\{-~',
};

const OUTSIDE_CLASS: Record<string, string> = {
  '\\w': `[${WORD}]`,
  '\\W': `[^${WORD}]`,
  '\\b': BOUNDARY,
  '\\B': `(?!${BOUNDARY})`,
  '\\A': '^',
  '\\Z': END,
  '\\z': END,
  '(?P<': '(?<',
  '{': '\\{',
  '}': '\\}',
  ']': '\\]',
};

/**
 * Compiles a regular expression in Python's syntax, which is nearly the same as Rust's. `flags` holds Python's flag
 * letters. Syntax that JavaScript can't express is an error, and is never approximated.
 */
export function pythonRegex(pattern: string, flags = ''): RegExp {
  const reject = (reason: string): never => {
    throw new UserError(`cannot translate the regular expression ${pattern}: ${reason}`);
  };
  if (pattern.length > LONGEST_EXPRESSION) reject(`it is longer than ${LONGEST_EXPRESSION} characters`);
  const [opening = '', inline = ''] = /^\(\?([imsux]+)\)/.exec(pattern) ?? [];
  const has = (flag: string): boolean => (flags + inline).includes(flag);
  const byFlags: Record<string, string> = {
    '.': has('s') ? '[^]' : '[^\\n]',
    '^': has('m') ? '(?<![^\\n])' : '^',
    $: has('m') ? '(?![^\\n])' : `(?=\\n?${END})`,
  };

  let inComment = false;
  const source = pattern.slice(opening.length).replace(TOKEN, (token) => {
    inComment = has('x') && (token === '#' || (inComment && token !== '\n'));
    if (inComment || (has('x') && token.trim() === '') || token.startsWith('(?#')) return '';
    const known = byFlags[token] ?? OUTSIDE_CLASS[token];
    if (known !== undefined) return known;
    if (token.startsWith('(?P=')) return `\\k<${token.slice(4, -1)}>`;
    if (token.startsWith('(?')) reject(`${token} is not supported`);
    if (token.startsWith('{')) return token.replace('{,', '{0,');
    if (token.length > 1 && token.startsWith('[')) return characterClass(token);
    return token.startsWith('\\') ? escape(token) : token;
  });
  const ownFlags = has('i') ? 'iu' : 'u';
  const syntaxError = syntaxErrorOf(source, ownFlags);
  return syntaxError === undefined ? new RegExp(source, ownFlags) : reject(syntaxError);
}

/** The same expression, anchored so that it must match the whole text. */
export function anchored({ source, flags }: RegExp): RegExp {
  return new RegExp(`^(?:${source})$`, flags);
}

function characterClass(text: string): string {
  const opening = text.startsWith('[^') ? '[^' : '[';
  const member = (token: string): string =>
    token.startsWith('\\') ? escape(token) : (IN_CLASS[token] ?? (token === ']' ? '\\]' : token));
  return `${opening}${text.slice(opening.length, -1).replace(TOKEN_IN_CLASS, member)}]`;
}

function escape(token: string): string {
  const body = token.slice(1);
  const character = (code: number): string => `\\u{${code.toString(16)}}`;
  if (/^(?:0|\d{3})/.test(body)) return character(parseInt(body, 8));
  if (/^(?:U.|x\{)/.test(body)) return character(parseInt(body.replace(/[Ux{}]/g, ''), 16));
  return IN_CLASS[token] ?? (/^[a-zA-Z\d]/.test(body) ? token : character(body.codePointAt(0) ?? 0));
}

/**
 * Compiles a pattern for a whole line in up to two ways. bbt treats `$`, `^`, `{2}` and `\d` as plain characters, but
 * people also write them for their usual meaning. A line matches if either version does, so that `does not match` can't
 * pass because the pattern was misunderstood.
 */
export function lineRegexes(pattern: string): RegExp[] {
  const plain = pattern.replace(
    /\\([a-zA-Z\d])|\\.|\[\^?\]?[^\]]*\]|([$^{}])/gs,
    (token, letter?: string, mark?: string) => (mark === undefined ? (letter ?? token) : `\\${mark}`),
  );
  const regexes: RegExp[] = [];
  let firstError: UserError | undefined;
  for (const variant of new Set([pattern, plain])) {
    try {
      regexes.push(anchored(pythonRegex(variant)));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      firstError ??= error;
    }
  }
  if (firstError && regexes.length === 0) throw firstError;
  return regexes;
}
