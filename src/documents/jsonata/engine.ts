import jsonata from 'jsonata';

// The entry point of jsonata.cjs, which evaluate.ts runs in a separate `node:vm` context.

export interface Evaluation {
  value?: string;
  error?: string;
}

/**
 * Evaluates an expression, and stores its value or error in the first argument. Without `json`, it only checks the
 * syntax.
 */
export async function settle(evaluation: Evaluation, expression: string, json: string | undefined): Promise<void> {
  try {
    const parsed = jsonata(expression);
    const value: unknown = json === undefined ? undefined : await parsed.evaluate(JSON.parse(json));
    evaluation.value = typeof value === 'string' ? value : JSON.stringify(value);
  } catch (error) {
    evaluation.error = (error as Error).message;
  }
}
