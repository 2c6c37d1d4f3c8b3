import type { Expression } from '../expression.ts';
import { escapeLine } from './escape.ts';
import type { PatternLine } from './parse.ts';

/** A pattern line for some text, with those wildcards of an older line that fit it. */
interface Fit {
  readonly source: string;
  /** Higher where the text has more in common with the older line. */
  readonly score: number;
}

/** A word, a number, a run of blanks, another character, an end of the line, or a wildcard. */
type Item = string | Expression;

/** The item that stands for the tokens from `start` up to `end`. */
interface Link {
  readonly item: number;
  readonly start: number;
  readonly end: number;
  readonly score: number;
  readonly previous: Link | undefined;
}

type Matches = (expression: Expression, text: string) => boolean;

/** Marks both ends of a line. It can't occur within one. */
const EDGE = '\n';
const TOKENS = /[\p{L}\p{M}]+|\p{N}+|\s+|./gsu;
const WORD = /[\p{L}\p{N}]/u;
const MAX_CELLS = 4e6;
const LONGEST_SPAN = 64;
const SCORE = { word: 600, mark: 300, blank: 100, wildcard: 300, adjacent: 100 };

/** Writes a pattern line for `text` that reuses the row's wildcards. Returns undefined if none of them fits. */
export function fitWildcards(row: PatternLine, text: string, caseless: boolean): Fit | undefined {
  const split = splitterFor(row);
  const fold = (token: string): string => (caseless ? token.toLowerCase() : token);
  const inner = row.literals.flatMap((literal, at) => [
    ...split(literal).map(fold),
    ...row.expressions.slice(at, at + 1),
  ]);
  const [items, tokens] = [
    [EDGE, ...inner, EDGE],
    [EDGE, ...split(text), EDGE],
  ];
  if (items.length * tokens.length > MAX_CELLS) return undefined;
  const matches = matcher(caseless);
  const links = align(items, tokens.map(fold), matches);

  const isWord = (item: Item | undefined): boolean => typeof item === 'string' && WORD.test(item);
  const shared = links.filter(({ item }) => isWord(items[item])).length;
  const related = shared * 2 >= items.filter(isWord).length && (shared > 0 || !items.some(isWord));
  let [source, next] = ['', 1];
  links.forEach((link, at) => {
    const expression = items[link.item];
    if (typeof expression !== 'object') return;
    const taken = tokens.slice(link.start, link.end).join('');
    const anchors = [-1, 1].map((step) => anchorOf(links, at, step, items));
    // Even on an unrelated line, a time or a UUID is recognised by its shape, and a value in brackets by the brackets.
    const evident =
      (link.end - link.start > 2 && !matches(expression, 'some other words')) ||
      ['[]', '()', '<>'].includes(anchors.join(''));
    if (!(related || evident) || anchors.every((anchor) => anchor === undefined)) return;
    if (!endsClearly(links, at, items, tokens, (other) => matches(expression, other), taken)) return;
    source += `${literal(tokens.slice(next, link.start).join(''))}{{${expression.source}}}`;
    next = link.end;
  });
  if (source === '') return undefined;
  return { source: source + literal(tokens.slice(next, -1).join('')), score: links.at(-1)?.score ?? 0 };
}

/**
 * Where a wildcard touches a word, as in `0x{{[0-9a-f]+}}`, that word must become a token of its own in the text too.
 */
function splitterFor({ literals }: PatternLine): (text: string) => string[] {
  const touching = (texts: readonly string[], end: RegExp): string[] => texts.flatMap((text) => end.exec(text) ?? []);
  const heads = touching(literals.slice(0, -1), /(?:\p{L}{1,64}|\p{N}{1,64})$/u);
  const tails = touching(literals.slice(1), /^(?:\p{L}+|\p{N}+)/u);
  return (text) =>
    (text.match(TOKENS) ?? []).flatMap((token) => {
      const head = heads.find((each) => token.startsWith(each)) ?? '';
      const rest = token.slice(head.length);
      const tail = tails.find((each) => rest.endsWith(each)) ?? '';
      return [head, rest.slice(0, rest.length - tail.length), tail].filter((part) => part !== '');
    });
}

function matcher(caseless: boolean): Matches {
  const known = new Map<Expression, RegExp>();
  return (expression, text) => {
    const flags = `s${expression.unicode ? 'u' : ''}${caseless ? 'i' : ''}`;
    const regex = known.get(expression) ?? new RegExp(`^(?:${expression.source})$`, flags);
    known.set(expression, regex);
    return regex.test(text);
  };
}

/** The chain of links, in order on both sides, with the highest score. */
function align(items: readonly Item[], tokens: readonly string[], matches: Matches): Link[] {
  const better = (left: Link | undefined, right: Link | undefined): Link | undefined =>
    !left || (right && right.score >= left.score) ? right : left;
  // By position in the tokens: the best chain that ends at or before it, and the best whose last item ends just there.
  let [best, touching]: [(Link | undefined)[], (Link | undefined)[]] = [[], []];
  items.forEach((each, item) => {
    const ending: (Link | undefined)[] = [];
    const add = (start: number, end: number, gain: number): void => {
      const [far, near] = [best[start], touching[start]];
      const viaNear = near ? near.score + SCORE.adjacent : -1;
      const [previous, base] = viaNear >= (far?.score ?? 0) ? [near, viaNear] : [far, far?.score ?? 0];
      ending[end] = better(ending[end], { item, start, end, score: base + gain, previous });
    };
    tokens.forEach((token, start) => {
      if (typeof each === 'string') {
        const atOwnEdge = each !== EDGE || (item === 0) === (start === 0);
        if (each === token && atOwnEdge)
          add(start, start + 1, SCORE[WORD.test(each) ? 'word' : each.trim() ? 'mark' : 'blank']);
      } else if (start > 0) {
        const last = Math.min(tokens.length - 1, start + LONGEST_SPAN);
        for (let [end, text] = [start, '']; end <= last; text += tokens[end++] ?? '')
          if (matches(each, text)) add(start, end, scoreOfSpan(text, end - start));
      }
    });
    const updated: (Link | undefined)[] = [];
    for (let at = 0; at <= tokens.length; at++) updated[at] = better(better(updated[at - 1], best[at]), ending[at]);
    [best, touching] = [updated, ending];
  });
  const links: Link[] = [];
  for (let link = best[tokens.length]; link; link = link.previous) links.push(link);
  return links.reverse();
}

/** A wildcard takes all that it can of one word, and as few words as it can, so that changed text stays literal. */
function scoreOfSpan(text: string, tokens: number): number {
  return SCORE.wildcard + (/\s/.test(text) ? -tokens : tokens);
}

/** The previous or next link, if it is adjacent in both the items and the tokens. */
function beside(links: readonly Link[], at: number, step: number): Link | undefined {
  const [left, right] = step < 0 ? [links[at - 1], links[at]] : [links[at], links[at + 1]];
  return left && right?.item === left.item + 1 && right.start === left.end ? links[at + step] : undefined;
}

/** The nearest literal on one side that is not blank, provided that nothing up to it has changed. */
function anchorOf(links: readonly Link[], from: number, step: number, items: readonly Item[]): string | undefined {
  for (let at = from, link; (link = beside(links, at, step)); at += step) {
    const item = items[link.item];
    if (typeof item === 'string' && (item === EDGE || item.trim() !== '')) return item;
  }
  return undefined;
}

/** Where the text that touches a wildcard has changed, the wildcard must be unable to take either the old or the new. */
function endsClearly(
  links: readonly Link[],
  at: number,
  items: readonly Item[],
  tokens: readonly string[],
  matches: (text: string) => boolean,
  taken: string,
): boolean {
  const { item = 0, start = 0, end = 0 } = links[at] ?? {};
  return [-1, 1].every((step) => {
    if (beside(links, at, step)) return true;
    const join = (text: string, more: string): string => (step < 0 ? more + text : text + more);
    const old = items[item + step];
    if (taken === '' || (typeof old === 'string' && old !== EDGE && matches(join(taken, old)))) return false;
    const outer = step < 0 ? tokens.slice(1, start).reverse() : tokens.slice(end, -1);
    let longer = taken;
    return !outer.slice(0, LONGEST_SPAN).some((token) => matches((longer = join(longer, token))));
  });
}

/** Escapes literal text. A brace at either end would merge with the braces of a wildcard. */
function literal(text: string): string {
  const [, closing = '', middle = '', opening = ''] = /^(\}*)(.*?)(\{?)$/s.exec(text) ?? [];
  const spelled = (braces: string): string => braces && `{{${braces.replace(/./g, '\\$&')}}}`;
  return (
    spelled(closing) +
    (opening && middle.endsWith('{') ? escapeLine(middle + opening) : escapeLine(middle) + spelled(opening))
  );
}
