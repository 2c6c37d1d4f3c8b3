import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { bareLines } from '../../text/lines.ts';
import { shellQuote } from '../../text/shell.ts';
import { evaluate } from '../jsonata/evaluate.ts';
import { fillPlaceholders, isPath, isPlainPath, valueAt, type Resolver } from '../placeholders.ts';
import { anchored, pythonRegex } from '../python-regex.ts';

// The commands of check.cjs for bdd-markdown's $CONTEXT file and its placeholders.

type Context = Record<string, unknown>;

/** A line of the journal: a key and its new value, or only the key if it was removed. */
type Change = [key: string, value?: unknown];

/**
 * Writes a scenario's context. It merges the seed files, of which later ones win, and then applies the changes of
 * earlier scenarios.
 */
export function openContext(path = '', journal = '', ...seeds: string[]): void {
  const context = new Map(seeds.flatMap((seed) => Object.entries(readContext(seed))));
  for (const line of existsSync(journal) ? bareLines(readFileSync(journal, 'utf8')) : []) {
    const [key, value] = JSON.parse(line) as Change;
    context.set(key, value);
  }
  writeFileSync(path, `${JSON.stringify(Object.fromEntries(context), undefined, 2)}\n`);
}

export function closeContext(path = '', journal = '', original = ''): void {
  const [before, after] = [readContext(original), readContext(path)];
  const changes = Object.keys({ ...before, ...after })
    .filter((key) => JSON.stringify(before[key]) !== JSON.stringify(after[key]))
    .map((key): Change => (Object.hasOwn(after, key) ? [key, after[key]] : [key]));
  appendFileSync(journal, changes.map((change) => `${JSON.stringify(change)}\n`).join(''));
}

/** Fills the placeholders of a step, matches it against `pattern`, and prints the captures as quoted words for sh. */
export function fillStep(path = '', pattern = '', text = '', known = '{}'): void {
  const resolve = resolverFor(path, known);
  const filled = fillPlaceholders(text, (expression) => {
    const value = resolve(expression);
    if (value === undefined) throw new Error(`the placeholder \${${expression}} has no value`);
    return value;
  });
  const match = anchored(pythonRegex(pattern, 'is')).exec(filled);
  if (!match) throw new Error(`with its values, the step no longer matches ${pattern}: ${filled}`);
  process.stdout.write(
    match
      .slice(1)
      .map((capture = '') => shellQuote(capture))
      .join(' '),
  );
}

export function fillBlock(path = '', known = '{}'): void {
  process.stdout.write(fillPlaceholders(readFileSync(0, 'utf8'), resolverFor(path, known)));
}

/** `known` is JSON with the example's row and the variant, which an expression may combine with the context. */
function resolverFor(path: string, known: string): Resolver {
  const data = { ...readContext(path), ...(JSON.parse(known) as Context) };
  return (expression) => {
    const found = valueAt(expression, data);
    if (found !== undefined || isPlainPath(expression)) return found;
    const { value, error } = evaluate(expression, data);
    if (error === undefined || isPath(expression)) return value;
    throw new Error(`the placeholder \${${expression}} failed: ${error}`);
  };
}

function readContext(path: string): Context {
  try {
    const context: unknown = JSON.parse(readFileSync(path, 'utf8'));
    if (typeof context === 'object' && context !== null && !Array.isArray(context)) return context as Context;
    throw new Error('it holds something else');
  } catch (error) {
    throw new Error(`$CONTEXT must hold a JSON object: ${(error as Error).message}`, { cause: error });
  }
}
