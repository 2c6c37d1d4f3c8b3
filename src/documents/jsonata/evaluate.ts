import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createContext, runInContext, type Context } from 'node:vm';
import { isOverrun } from '../../compare/time-limit.ts';
import type { Outcome } from './engine.ts';

/** The build puts it into dist/, and a test directory that needs it has it beside check.cjs. */
export const ENGINE = 'jsonata.cjs';
const LIMIT_MS = 5000;

let realm: Context | undefined;

/** Without data, it only parses. */
export function evaluate(
  expression: string,
  data?: object,
  { limitMs = LIMIT_MS, directory = import.meta.dirname } = {},
): Outcome {
  realm ??= load(join(directory, ENGINE));
  const outcome: Outcome = {};
  realm.words = [outcome, expression, JSON.stringify(data)];
  try {
    runInContext('exports.settle(...words)', realm, { timeout: limitMs });
    return outcome;
  } catch (error) {
    if (!isOverrun(error)) throw error;
    realm = undefined;
    return { error: `it was still running after ${limitMs / 1000} s` };
  }
}

/** JSONata works through promises. With a queue of its own they settle within the call, and so within its time limit. */
function load(path: string): Context {
  const loaded = createContext({ exports: {}, global: { Buffer }, Buffer }, { microtaskMode: 'afterEvaluate' });
  runInContext(readFileSync(path, 'utf8'), loaded, path);
  return loaded;
}
