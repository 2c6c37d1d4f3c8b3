import { bareLines } from '../../text/lines.ts';
import { decodeTyped } from '../../text/typed-text.ts';
import { UserError } from '../../text/user-error.ts';
import { needsUnicode, parseExpression, type Expression } from '../expression.ts';
import { unescapeLiteral } from './escape.ts';

export const GAP = '...';

export interface PatternLine {
  /** As written, without its newline. */
  readonly source: string;
  readonly number: number;
  readonly kind: 'gap' | 'literal' | 'wildcard';
  /** The text before, between and after the expressions: always one more than there are of those. */
  readonly literals: readonly string[];
  readonly expressions: readonly Expression[];
}

export interface Pattern {
  readonly lines: readonly PatternLine[];
  readonly unterminated: boolean;
}

/** `firstLine` is the number that its first line has in the file at `path`. */
export function parsePattern(bytes: Buffer, path: string, firstLine = 1): Pattern {
  const text = decodeTyped(bytes);
  const known = new Map<string, Expression>();
  const lines = bareLines(text).map((source, index) => {
    try {
      return parseLine(source, index + firstLine, known);
    } catch (error) {
      throw error instanceof UserError ? new UserError(`${path}:${index + firstLine}: ${error.message}`) : error;
    }
  });
  return { lines, unterminated: text !== '' && !text.endsWith('\n') };
}

export function parseLine(source: string, number: number, known: Map<string, Expression>): PatternLine {
  const literals: string[] = [];
  const expressions: Expression[] = [];
  let [literal, at] = ['', 0];
  for (let open = source.indexOf('{{'); open >= 0; open = source.indexOf('{{', at)) {
    let close = source.indexOf('}}', open + 2);
    if (close < 0) throw new UserError('{{ is not closed; end it with }}, or write {{\\{\\{}} for two literal braces');
    while (source[close + 2] === '}') close++;
    const body = source.slice(open + 2, close);
    const spelled = unescapeLiteral(body);
    literal += source.slice(at, open) + (spelled ?? '');
    at = close + 2;
    if (spelled !== undefined) continue;
    const expression = known.get(body) ?? parseBody(body);
    known.set(body, expression);
    expressions.push(expression);
    literals.push(literal);
    literal = '';
  }
  literals.push(literal + source.slice(at));

  const loose = expressions.find(({ unicode }) => !unicode);
  if (loose && expressions.some((expression) => needsUnicode(expression.source))) {
    const advice = 'escape its literal braces and brackets, and drop needless backslashes';
    throw new UserError(`${quote(loose.source)} can't share a line with \\p{…} or \\u{…}; ${advice}`);
  }
  const kind = source === GAP ? 'gap' : expressions.length > 0 ? 'wildcard' : 'literal';
  return { source, number, kind, literals, expressions };
}

function parseBody(body: string): Expression {
  try {
    return parseExpression(body);
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${quote(body)}: ${error.message}`) : error;
  }
}

function quote(body: string): string {
  return `{{${body.length > 60 ? `${body.slice(0, 60)}…` : body}}}`;
}
