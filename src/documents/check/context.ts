import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { bareLines } from '../../text/lines.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { evaluate } from '../jsonata/evaluate.ts';
import { fillPlaceholders, isPath, isPlainPath, valueAt, type Resolver } from '../placeholders.ts';
import { anchored, pythonRegex } from '../python-regex.ts';

type Context = Record<string, unknown>;

/** A line of the journal: a key with its new value, or alone if it was removed. */
type Change = [key: string, value?: unknown];

/** Writes a scenario's context: the seeds, later ones winning, and then what earlier scenarios have changed. */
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

/** Prints the captures of a step's filled text, as words for sh. */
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
