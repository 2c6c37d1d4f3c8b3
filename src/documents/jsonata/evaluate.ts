import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createContext, runInContext, type Context } from 'node:vm';
import { isTimeout } from '../../compare/time-limit.ts';
import type { Evaluation } from './engine.ts';

/** The build puts this file into dist/. A test directory that needs it gets a copy beside check.cjs. */
export const ENGINE = 'jsonata.cjs';
const LIMIT_MS = 5000;

let vmContext: Context | undefined;

/** Evaluates a JSONata expression under a time limit. Without `data`, it only checks the syntax. */
export function evaluate(
  expression: string,
  data?: object,
  { limitMs = LIMIT_MS, directory = import.meta.dirname } = {},
): Evaluation {
  vmContext ??= load(join(directory, ENGINE));
  const evaluation: Evaluation = {};
  vmContext.words = [evaluation, expression, JSON.stringify(data)];
  try {
    runInContext('exports.settle(...words)', vmContext, { timeout: limitMs });
    return evaluation;
  } catch (error) {
    if (!isTimeout(error)) throw error;
    vmContext = undefined;
    return { error: `it was still running after ${limitMs / 1000} s` };
  }
}

/**
 * JSONata uses promises. Giving the context its own microtask queue makes them settle during `runInContext`, so the
 * time limit covers them.
 */
function load(path: string): Context {
  const loaded = createContext({ exports: {}, global: { Buffer }, Buffer }, { microtaskMode: 'afterEvaluate' });
  runInContext(readFileSync(path, 'utf8'), loaded, path);
  return loaded;
}
