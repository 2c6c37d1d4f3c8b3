import { escapeForExpression, parseExpression, type Expression } from '../expression.ts';
import { AFTER_NUMBER, BEFORE_NUMBER, cutText, isClose } from '../numbers.ts';
import type { Tolerance } from '../tolerance-names.ts';
import { compileLine, literalsUnder } from './compile.ts';
import type { PatternLine } from './parse.ts';

/**
 * Whether a wildcard row matches once each number in its literal text may also be a close number of the line.
 * The line stays as it is, so the row's own expressions are not loosened.
 */
export function matchesWithin(row: PatternLine, text: string, mix: readonly Tolerance[], tolerance: number): boolean {
  const parts = literalsUnder(row, mix).map(cutText);
  const count = parts.reduce((sum, { numbers }) => sum + numbers.length, 0);
  if (count === 0) return false;
  const found = cutText(text).numbers;
  // A number that touches an expression may be none in the line, which shifts those after it.
  const slack = 2 * row.expressions.length;
  const spare = Math.max(0, found.length - count);
  const literals: string[] = [];
  const expressions: Expression[] = [];
  let position = 0;
  for (const [index, { between, numbers }] of parts.entries()) {
    let literal = between[0] ?? '';
    for (const [at, number] of numbers.entries()) {
      const near = new Set(found.slice(Math.max(0, position - slack), ++position + spare + slack));
      const close = [...near].filter((other) => other !== number && isClose(number, other, tolerance));
      if (close.length === 0) literal += number;
      else {
        const others = `${BEFORE_NUMBER}(?:${close.map(escapeForExpression).join('|')})${AFTER_NUMBER}`;
        expressions.push(parseExpression(`${escapeForExpression(number)}|${others}`));
        literals.push(literal);
        literal = '';
      }
      literal += between[at + 1] ?? '';
    }
    literals.push(literal);
    expressions.push(...row.expressions.slice(index, index + 1));
  }
  return expressions.length > row.expressions.length && compileLine({ ...row, literals, expressions }, mix)(text);
}

/** The parts of a literal text that a line must hold, whatever its numbers are. */
export function besideNumbers(text: string): string[] {
  return text.split(/[-+.\d][-+.\deE]*/);
}
