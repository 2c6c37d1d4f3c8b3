import { escapeForExpression } from '../../compare/expression.ts';
import { UserError } from '../../text/user-error.ts';
import type { Binding } from '../bindings.ts';
import { anchored, pythonRegex } from '../python-regex.ts';

/** What each type of capture matches in a simple pattern. */
const SYNTAX = {
  word: '\\S+',
  escapedword: '\\S+',
  file: '\\S+',
  path: '\\S+',
  text: '.*',
  escapedtext: '.*',
  int: '-?[0-9]+',
  uint: '[0-9]+',
  number: '-?[0-9]+(?:\\.[0-9]+)?',
};

type CaptureType = keyof typeof SYNTAX;
export const CAPTURE_TYPES = Object.keys(SYNTAX) as CaptureType[];

export interface SubplotBinding extends Binding {
  readonly types: ReadonlyMap<string, CaptureType>;
}

interface PatternOptions {
  /** If undefined, this is a simple pattern, and regular expression syntax in it is reported as a mistake. */
  readonly isRegex: boolean | undefined;
  readonly isCaseSensitive: boolean;
  readonly types: ReadonlyMap<string, CaptureType>;
}

export function compilePattern(pattern: string, options: PatternOptions): Pick<SubplotBinding, 'match' | 'types'> {
  const types = new Map(options.types);
  const part = (text: string, index: number): string => {
    if (index % 2 === 0) {
      if (options.isRegex === undefined && /[\\*+?()[\]|^$]/.test(text))
        throw new UserError(
          `the simple pattern "${pattern}" looks like a regular expression; add regex: true or regex: false`,
        );
      return escapeForExpression(text);
    }
    const [name = '', written] = text.split(':');
    const type = CAPTURE_TYPES.find((each) => each === (written ?? types.get(name) ?? 'word'));
    if (!type) throw new UserError(`{${text}}: the type must be one of ${CAPTURE_TYPES.join(', ')}`);
    if ((types.get(name) ?? type) !== type)
      throw new UserError(`{${text}}: under types, ${name} is ${types.get(name)}`);
    types.set(name, type);
    return `(?P<${name}>${SYNTAX[type]})`;
  };
  const source = options.isRegex
    ? pattern
    : pattern
        .split(/\{(\w+(?::\w+)?)\}/)
        .map(part)
        .join('');
  const regex = anchored(pythonRegex(source, options.isCaseSensitive ? '' : 'i'));
  return { types, match: (text) => regex.exec(text) };
}

const ESCAPED: Record<string, string> = {
  n: '\n',
  t: '\t',
  r: '\r',
  a: '\x07',
  b: '\b',
  f: '\f',
  v: '\v',
  '\\': '\\',
  '"': '"',
  "'": "'",
};

/** Reads C's escapes. An unknown one stays as it is. */
export function unescape(text: string): string {
  return text.replace(
    /\\(?:([0-7]{1,3})|x([\da-fA-F]{2})|u([\da-fA-F]{4})|(.))/g,
    (whole, octal?: string, byte?: string, unit?: string, letter?: string) =>
      letter === undefined
        ? String.fromCharCode(parseInt(octal ?? byte ?? unit ?? '', octal ? 8 : 16))
        : (ESCAPED[letter] ?? whole),
  );
}
