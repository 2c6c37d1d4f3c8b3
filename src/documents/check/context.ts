import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { bareLines } from '../../text/lines.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { fillPlaceholders, placeholdersIn, valueAt } from '../placeholders.ts';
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
export function fillStep(path = '', pattern = '', text = ''): void {
  const context = readContext(path);
  const missing = placeholdersIn(text).find((each) => valueAt(each, context) === undefined);
  if (missing !== undefined) throw new Error(`the placeholder \${${missing}} has no value`);
  const filled = fillPlaceholders(text, context);
  const match = anchored(pythonRegex(pattern, 'is')).exec(filled);
  if (!match) throw new Error(`with its values, the step no longer matches ${pattern}: ${filled}`);
  process.stdout.write(
    match
      .slice(1)
      .map((capture = '') => shellQuote(capture))
      .join(' '),
  );
}

export function fillBlock(path = ''): void {
  process.stdout.write(fillPlaceholders(readFileSync(0, 'utf8'), readContext(path)));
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
