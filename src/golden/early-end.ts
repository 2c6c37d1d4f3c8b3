import { readStart, sliceOf, type Content } from '../files/content.ts';
import type { Test } from '../suite/plan.ts';
import { MIB } from '../text/units.ts';

/** A transcript's script that gets to its end has exit code 0. Any other code, once accepted, drops the later steps. */
export function earlyEnd({ settings, subject }: Test, target: string, exit: Content): string[] {
  if (!settings.transcript || subject.kind !== 'script' || sliceOf(exit).toString().trim() === '0') return [];
  const lastLine = readStart(subject.path, MIB).toString().trimEnd().split('\n').at(-1) ?? '';
  if (/\bex(?:it|ec)\b/.test(lastLine)) return [];
  return [`${target} now expects ${subject.path} to stop early; any steps after the last in its transcript don't run`];
}
