import { escapeForExpression } from '../../compare/expression.ts';
import { parsePattern } from '../../compare/pattern/parse.ts';
import { didYouMean } from '../../text/nearest.ts';
import { decodeTyped, NOT_TEXT } from '../../text/typed-text.ts';
import { UserError } from '../../text/user-error.ts';
import { parseKey, type Key } from './key-names.ts';
import { parseSize, type Size } from './size.ts';

type Deed =
  | { readonly kind: 'wait'; readonly text: string; readonly expression: RegExp }
  | { readonly kind: 'type' | 'enter'; readonly text: string }
  | { readonly kind: 'press'; readonly keys: readonly Key[] }
  | { readonly kind: 'snap'; readonly title: string }
  | { readonly kind: 'resize'; readonly size: Size };

/** A line of `foo.keys`. `place` is `FILE:LINE`. */
export type Action = Deed & { readonly place: string };

const VERBS = ['wait', 'type', 'enter', 'press', 'snap', 'resize'];
const LONGEST_WAIT = 10_000;

export function parseKeysFile(bytes: Buffer, path: string): Action[] {
  return decodeTyped(bytes)
    .split('\n')
    .flatMap((line, index) => {
      const place = `${path}:${index + 1}`;
      try {
        return /^\s*(?:#|$)/.test(line) ? [] : { ...parseLine(line.trimStart()), place };
      } catch (error) {
        throw error instanceof UserError ? new UserError(`${place}: ${error.message}`) : error;
      }
    });
}

function parseLine(line: string): Deed {
  if (NOT_TEXT.pattern.test(line)) throw new UserError(NOT_TEXT.advice);
  const [, verb = '', text = ''] = /^([^ \t]+)[ \t]?(.*)$/s.exec(line) ?? [];
  const needed = (what: string): string => {
    if (text.trim() === '') throw new UserError(`${verb} needs ${what}`);
    return text.trim();
  };
  switch (verb.toLowerCase()) {
    case 'wait':
      return { kind: 'wait', text: text.trim(), expression: expressionFor(needed('the text to wait for')) };
    case 'type':
      return { kind: 'type', text: text || needed('the text to type') };
    case 'enter':
      return { kind: 'enter', text };
    case 'press':
      return { kind: 'press', keys: needed('a key, such as Enter').split(/\s+/).map(parseKey) };
    case 'snap':
      return { kind: 'snap', title: needed('a title') };
    case 'resize':
      return { kind: 'resize', size: parseSize(needed('a size, such as 100x30')) };
    case 'sleep':
      throw new UserError('there is no sleep; use wait with the text that the program will show');
    default:
      throw new UserError(
        `unknown action ${verb}${didYouMean(verb, VERBS) || `; the actions are ${VERBS.join(', ')}`}`,
      );
  }
}

function expressionFor(text: string): RegExp {
  if (text.length > LONGEST_WAIT) throw new UserError(`the text is longer than ${LONGEST_WAIT} characters`);
  try {
    const { literals = [], expressions = [] } = parsePattern(Buffer.from(text), '').lines[0] ?? {};
    const pieces = literals.map((literal, index) => {
      const expression = expressions[index];
      return escapeForExpression(literal) + (expression ? `(?:${expression.source})` : '');
    });
    if (pieces.join('') === '') throw new UserError('wait needs the text to wait for');
    return new RegExp(pieces.join(''), expressions.every(({ unicode }) => unicode) ? 'gsu' : 'gs');
  } catch (error) {
    if (!(error instanceof UserError || error instanceof SyntaxError)) throw error;
    throw new UserError(error.message.replace(/^:1: /, ''));
  }
}
