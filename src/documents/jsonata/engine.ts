import jsonata from 'jsonata';

// The entry point of jsonata.cjs, which evaluate.ts runs in a realm of its own.

export interface Outcome {
  value?: string;
  error?: string;
}

/** Without data, it only parses. */
export async function settle(outcome: Outcome, expression: string, json: string | undefined): Promise<void> {
  try {
    const parsed = jsonata(expression);
    const value: unknown = json === undefined ? undefined : await parsed.evaluate(JSON.parse(json));
    outcome.value = typeof value === 'string' ? value : JSON.stringify(value);
  } catch (error) {
    outcome.error = (error as Error).message;
  }
}
