import type { Screens } from '../features/terminal/screens.ts';
import { count, MIB } from '../text/units.ts';
import { hasTooManyLines } from './limits.ts';
import { unifiedDiff, type Labels } from './unified-diff.ts';

const KEPT_BINARY_LIMIT = 2 * MIB;

export interface Difference {
  /** What is shown: a unified diff, or a description where none can be made. */
  readonly text: Buffer;
  /** The first line of the expectation that is wrong. */
  readonly line: number;
  /** Names a difference that is hard to see. */
  readonly explanation?: string;
  /** Under --compare, a line for each path at which the data differs. */
  readonly paths?: readonly string[];
  /** Both sides of a small binary difference, for reports that can show images. */
  readonly binary?: { readonly expected: Buffer; readonly actual: Buffer };
  readonly screens?: Screens;
}

/** Describes how two unequal contents differ. */
export function differenceOf(expected: Buffer, actual: Buffer, labels: Labels): Difference {
  const sizes = { expected: expected.length, actual: actual.length };
  if (expected.includes(0) || actual.includes(0)) {
    const small = Math.max(sizes.expected, sizes.actual) <= KEPT_BINARY_LIMIT;
    const difference = differenceInBytes('Binary data differs', labels, sizes, partingOf(expected, actual));
    return small ? { ...difference, binary: { expected, actual } } : difference;
  }
  if (hasTooManyLines(expected) || hasTooManyLines(actual)) return tooLarge(labels, sizes, partingOf(expected, actual));
  return unifiedDiff(expected, actual, labels);
}

type Sizes = Record<keyof Labels, number>;

export function tooLarge(labels: Labels, sizes: Sizes, offset: number): Difference {
  return differenceInBytes('Too large for a diff; the data differs', labels, sizes, offset);
}

function differenceInBytes(lead: string, labels: Labels, sizes: Sizes, offset: number): Difference {
  const side = (name: keyof Labels): string => `${labels[name]} has ${count(sizes[name], 'byte')}`;
  return { text: Buffer.from(`${lead} at byte ${offset + 1}: ${side('expected')}, ${side('actual')}\n`), line: 1 };
}

function partingOf(expected: Buffer, actual: Buffer): number {
  let offset = 0;
  while (offset < expected.length && expected[offset] === actual[offset]) offset++;
  return offset;
}
