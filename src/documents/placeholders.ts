// bdd-markdown's `${...}` placeholders. Both its reader and check.cjs fill them.

/** Returns the value of the expression between a placeholder's braces, or undefined if it has none. */
export type Resolver = (expression: string) => string | undefined;

/**
 * Matches the start of `${expression}` or of `"$number{expression}"`. The second form is replaced along with its
 * quotes.
 */
const OPENING = /\$\{|"\$number\{/g;
const TOKEN = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\$\{|[{}\n]/g;
const NAMES = /^(?!(?:true|false|null)$)[\p{L}_][\p{L}\p{N}_]*(?:\.[\p{L}_][\p{L}\p{N}_]*)*$/u;

/** Fills the placeholders that have a value, and leaves the others. */
export function fillPlaceholders(text: string, resolve: Resolver): string {
  let [filled, from] = ['', 0];
  for (const { 0: opening, index } of text.matchAll(OPENING)) {
    if (index < from) continue;
    const start = index + opening.length;
    const closing = opening === '${' ? '}' : '}"';
    const length = expressionLength(text.slice(start));
    if (length <= 0 || !text.startsWith(closing, start + length)) continue;
    const end = start + length + closing.length;
    filled += text.slice(from, index) + (resolve(text.slice(start, start + length)) ?? text.slice(index, end));
    from = end;
  }
  return filled + text.slice(from);
}

/** The length up to the matching brace on the same line. If placeholders are nested, only the inner one counts. */
function expressionLength(rest: string): number {
  const plain = /^[^{}\n]*(?=\})/.exec(rest)?.[0];
  if (plain !== undefined && !/["']/.test(plain)) return plain.length;
  let depth = 0;
  for (const { 0: token, index } of rest.matchAll(TOKEN)) {
    if (token === '\n' || token.includes('${')) break;
    if (token === '{') depth++;
    else if (token === '}' && depth-- === 0) return index;
  }
  return plain?.length ?? -1;
}

export function placeholdersIn(text: string): string[] {
  const found: string[] = [];
  fillPlaceholders(text, (expression) => void found.push(expression));
  return found;
}

/** Whether `valueAt` gives the same result as JSONata for this expression, so that JSONata is not needed. */
export function isPlainPath(expression: string): boolean {
  return NAMES.test(expression);
}

/**
 * Like `isPlainPath`, but also accepts paths that JSONata rejects, such as `list.0` or the key `device:id` of older
 * features.
 */
export function isPath(expression: string): boolean {
  return /^[\p{L}\p{N}_-]+(?:(?:\.|:(?=\p{L}))[\p{L}\p{N}_-]+)*$/u.test(expression);
}

export function valueAt(path: string, data: unknown): string | undefined {
  const value = field(data, path) ?? path.split('.').reduce(field, data);
  return typeof value === 'string' || value === undefined ? value : JSON.stringify(value);
}

function field(object: unknown, key: string): unknown {
  if (typeof object !== 'object' || object === null) return undefined;
  if (Object.hasOwn(object, key)) return (object as Record<string, unknown>)[key];
  if (!Array.isArray(object)) return undefined;
  // As in JSONata, a name is looked up in each item of a list, and a single result is not wrapped in a list.
  const values = object.map((item) => field(item, key)).filter((value) => value !== undefined);
  return values.length > 1 ? values.flat() : values[0];
}
