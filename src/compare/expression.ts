import { UserError } from '../text/user-error.ts';

/** A regular expression that the user wrote, known to be valid. */
export interface Expression {
  readonly source: string;
  /** Whether it is valid with the `u` flag, which keeps an emoji whole but forbids habits such as `\-` and a bare `{`. */
  readonly unicode: boolean;
  readonly groups: number;
  readonly names: readonly string[];
}

/**
 * Finds backreferences, named groups and `^`. It also matches character classes and other escapes, so as to skip them:
 * there these mean something else.
 */
export const TOKEN = /\\([1-9]\d*)|(\\k<|\(\?<(?![=!]))([^>]*)>|\\.|\[(?:\\.|[^\]\\])*\]|\^/gs;

/** V8 rejects some longer expressions, and not until it first runs them. */
export const LONGEST_EXPRESSION = 10_000;

export function parseExpression(source: string): Expression {
  if (source.length > LONGEST_EXPRESSION)
    throw new UserError(`the regular expression is longer than ${LONGEST_EXPRESSION} characters`);
  const unicode = syntaxErrorOf(source, 'u') === undefined;
  const fault = unicode ? undefined : syntaxErrorOf(source, needsUnicode(source) ? 'u' : '');
  if (fault !== undefined) throw new UserError(`broken regular expression: ${fault}`);
  const match = new RegExp(`|${source}`, unicode ? 'u' : '').exec('');
  const [groups, names] = [(match?.length ?? 1) - 1, Object.keys(match?.groups ?? {})];
  // Without the `u` flag, JavaScript would silently read these as plain characters.
  for (const [token, number, opening, name = ''] of source.matchAll(TOKEN)) {
    if (Number(number) > groups || (opening === '\\k<' && !names.includes(name))) {
      throw new UserError(`${token} refers to a group that this regular expression doesn't have`);
    }
  }
  return { source, unicode, groups, names };
}

/** Whether it holds `\p{…}` or `\u{…}`, which mean something else without the `u` flag. */
export function needsUnicode(source: string): boolean {
  return /\\[pPu]\{/.test(source.replaceAll('\\\\', ''));
}

export function escapeForExpression(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}

/** The syntax error in a regular expression, if it has one. */
export function syntaxErrorOf(source: string, flags: string): string | undefined {
  try {
    new RegExp(source, flags);
    return undefined;
  } catch (error) {
    const { message } = error as SyntaxError;
    return message.slice(message.lastIndexOf(': ') + 2).toLowerCase();
  }
}
