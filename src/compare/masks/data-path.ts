/** A place in JSON or YAML, as jq writes it: `.items[].id`, `.[0]`, `.["a key"]`. */
export type DataPath = `.${string}`;

/** A key, an index, or null for every item of a list or value of a map. */
export type PathStep = string | number | null;

const KEY = String.raw`[\p{L}\p{N}_$@-]+`;
const QUOTED = String.raw`"(?:[^"\\\p{Cc}]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"`;

/** Undefined if it is no path. Nor is a lone dot, which would leave nothing to check. */
export function parseDataPath(text: string): PathStep[] | undefined {
  const step = new RegExp(String.raw`\.(${KEY}|${QUOTED})|\.?\[(\d*|${QUOTED})\]`, 'guy');
  const found = [...text.matchAll(step)];
  if (!text.startsWith('.') || found.map(([whole]) => whole).join('') !== text) return undefined;
  return found.map(([, key, inner = '']) => {
    if ((key ?? inner).startsWith('"')) return JSON.parse(key ?? inner) as string;
    return key ?? (inner === '' ? null : Number(inner));
  });
}

/** The path of these keys, with `[]` for each index. */
export function generalPath(steps: readonly (string | number)[]): string {
  const plain = new RegExp(`^${KEY}$`, 'u');
  const spell = (step: string | number): string =>
    typeof step === 'number' ? '[]' : `.${plain.test(step) ? step : JSON.stringify(step)}`;
  return steps.map(spell).join('').replace(/^\[/, '.[');
}
