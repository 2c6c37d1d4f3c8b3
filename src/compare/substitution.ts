// The Substitution type and parseSubstitution are in parse-substitution.ts.
import { decodeBytes, encodeText } from '../text/bytes.ts';
import { bareLines } from '../text/lines.ts';
import type { Substitution } from './parse-substitution.ts';
import { TIME_LIMIT_MS, withinTimeLimit } from './time-limit.ts';

/** Applies each substitution in turn to every match of each line. */
export function applySubstitutions(
  bytes: Buffer,
  substitutions: readonly Substitution[],
  limitMs = TIME_LIMIT_MS,
): Buffer {
  if (substitutions.length === 0 || bytes.length === 0) return bytes;
  let current = '';
  const rewrite = (text: string, substitution: Substitution): string => {
    current = substitution.text;
    const regex = new RegExp(substitution.source, substitution.flags);
    const lines = bareLines(text).map((line) => line.replace(regex, substitution.replacement));
    return lines.join('\n') + (text.endsWith('\n') ? '\n' : '');
  };
  const text = decodeBytes(bytes);
  const culprit = (): string => `--replace '${current}'`;
  return encodeText(withinTimeLimit(() => substitutions.reduce(rewrite, text), culprit, limitMs));
}
