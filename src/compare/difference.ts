import { createHash } from 'node:crypto';
import { chunksOf, type Content } from '../files/content.ts';
import { MIB } from '../text/units.ts';
import { firstWrongLine, type DiffSection, type Labels } from './diff-sections.ts';
import { hunksBetween } from './hunks.ts';
import { hasTooManyLines } from './limits.ts';

const KEPT_BINARY_LIMIT = 2 * MIB;

/** How an output or a tree differs from what was expected. */
export interface Difference {
  readonly sections: readonly DiffSection[];
  /** The first line of the expectation that is wrong. */
  readonly line: number;
  /** Names a difference that is hard to see. */
  readonly explanation?: string;
  /** Under --compare, a line for each path at which the data differs. */
  readonly paths?: readonly string[];
  /** Both sides of a small binary difference, for reports that can show images. */
  readonly binary?: { readonly expected: Buffer; readonly actual: Buffer };
  /** Both sides with their colours, for reports that can show them. */
  readonly screens?: Screens;
}

/** The same lines of two texts in which colours are recorded as escape sequences. */
export interface Screens {
  readonly expected: string;
  readonly actual: string;
  readonly firstLine: number;
  /** Whether either text goes on. */
  readonly isCut: boolean;
}

/** Describes how two unequal contents differ. */
export function differenceOf(expected: Buffer, actual: Buffer, labels: Labels): Difference {
  const sizes = { expected: expected.length, actual: actual.length };
  if (expected.includes(0) || actual.includes(0)) {
    const sections = [
      {
        kind: 'binary',
        labels,
        sizes,
        offset: firstUnequalByte(expected, actual),
        hash: hashOf(expected, actual),
      } as const,
    ];
    const isSmall = Math.max(sizes.expected, sizes.actual) <= KEPT_BINARY_LIMIT;
    return { sections, line: 1, binary: isSmall ? { expected, actual } : undefined };
  }
  if (hasTooManyLines(expected) || hasTooManyLines(actual))
    return tooLarge(expected, actual, labels, firstUnequalByte(expected, actual));
  const hunks = hunksBetween(expected, actual);
  return { sections: [{ kind: 'lines', labels, hunks }], line: firstWrongLine(hunks[0]) };
}

export function tooLarge(expected: Content, actual: Content, labels: Labels, offset: number): Difference {
  const sizes = { expected: expected.length, actual: actual.length };
  return { sections: [{ kind: 'too-large', labels, sizes, offset, hash: hashOf(expected, actual) }], line: 1 };
}

export function hashOf(...contents: readonly Content[]): string {
  const hash = createHash('sha256');
  for (const content of contents) {
    hash.update(`${content.length}:`);
    for (const chunk of chunksOf(content)) hash.update(chunk);
  }
  return hash.digest('hex');
}

function firstUnequalByte(expected: Buffer, actual: Buffer): number {
  let offset = 0;
  while (offset < expected.length && expected[offset] === actual[offset]) offset++;
  return offset;
}
