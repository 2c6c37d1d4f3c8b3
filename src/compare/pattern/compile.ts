// Turns a pattern line with wildcards into a test for a line of output.
import { escapeForExpression, parseExpression, TOKEN, type Expression } from '../expression.ts';
import { AFTER_NUMBER, BEFORE_NUMBER, isClose, splitAtNumbers } from '../numbers.ts';
import { collapseBlanks, normaliseText, withoutTrailingBlanks, type Tolerance } from '../tolerances.ts';
import type { PatternLine } from './parse.ts';

export type LineTest = (text: string) => boolean;

/** V8 refuses an expression with some 32,000 literal characters in a row. */
const LONGEST_INLINE = 1000;
/** Under `space`, a blank beside an expression that matched nothing may have been trimmed or merged away. */
const EDGE_BLANK = '(?: |(?<![^ \\n])|(?<=[^ \\n])$)';

/** The test for a line of output that is already normalised by the same mix, except for case. */
export function compileLine(line: PatternLine, mix: readonly Tolerance[]): LineTest {
  const { expressions } = line;
  const texts = literalsUnder(line, mix).map((text) => {
    if (!mix.includes('space')) return { lead: '', core: text, trail: '' };
    const collapsed = collapseBlanks(text);
    const edge = (present: boolean): string => (present ? EDGE_BLANK : '');
    const core = collapsed.replace(/^ | $/g, '');
    return { lead: edge(collapsed.startsWith(' ')), core, trail: edge(core !== '' && collapsed.endsWith(' ')) };
  });

  // Comparing the opening text directly rejects most lines at once, and lets rows that differ only there share V8's code.
  const [first] = texts;
  let prefix = '';
  if (first && first.lead === '' && !mix.includes('case')) [prefix, first.core] = [first.core, ''];

  // A long literal is too big for the expression. It is put on a line of its own before the subject, captured by a
  // group, and matched with a backreference.
  const long = texts.filter(({ core }) => core.length > LONGEST_INLINE);
  const unicode = expressions.every((expression) => expression.unicode);
  const preamble = long.map(({ core }) => `${core}\n`).join('');
  let source =
    long.length > 0 ? `${'([^\\n]*)\\n'.repeat(long.length)}.{${unicode ? [...prefix].length : prefix.length}}` : '';
  let groups = long.length;
  texts.forEach((text, index) => {
    source +=
      text.lead +
      (long.includes(text) ? `(?:\\${long.indexOf(text) + 1})` : escapeForExpression(text.core)) +
      text.trail;
    const expression = expressions[index];
    if (!expression) return;
    // Each expression counts and names its groups as if it stood alone.
    const own = expression.source.replace(TOKEN, (token, number?: string, opening?: string, name?: string) => {
      if (number !== undefined) return `\\${Number(number) + groups}`;
      if (opening !== undefined) return `${opening}${name}_${index}>`;
      return token === '^' ? '(?<![^\\n])' : token;
    });
    source += `(?:${own})`;
    groups += expression.groups;
  });
  const flags = `sy${unicode ? 'u' : ''}${mix.includes('case') ? 'i' : ''}`;
  const regex = new RegExp(`${source}$`, flags);
  return (text) => {
    if (!text.startsWith(prefix)) return false;
    regex.lastIndex = long.length > 0 ? 0 : prefix.length;
    return regex.test(preamble + text);
  };
}

/** The line's literal texts, normalised as the output is before it is tested. */
export function literalsUnder({ literals, expressions }: PatternLine, mix: readonly Tolerance[]): string[] {
  const caseless = mix.filter((name) => name !== 'case');
  const trim = (text: string): string => (mix.includes('trailing-space') ? withoutTrailingBlanks(text) : text);
  return literals.map((literal, index) =>
    index < expressions.length
      ? normaliseText(literal, caseless)
      : trim(normaliseText(`${literal}\n`, caseless).slice(0, -1)),
  );
}

/**
 * Whether a wildcard row matches once each number in its literal text may also be a close number of the line.
 * The line stays as it is, so the row's own expressions are not loosened.
 */
export function matchesWithin(row: PatternLine, text: string, mix: readonly Tolerance[], tolerance: number): boolean {
  const parts = literalsUnder(row, mix).map(splitAtNumbers);
  const count = parts.reduce((sum, { numbers }) => sum + numbers.length, 0);
  if (count === 0) return false;
  const found = splitAtNumbers(text).numbers;
  // A number next to an expression may not count as a number in the line, which shifts the positions of later ones.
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
