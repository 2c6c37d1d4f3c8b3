import { screensAround } from '../../features/terminal/screens.ts';
import { styleChanges } from '../../features/terminal/style-changes.ts';
import { decodeBytes } from '../../text/bytes.ts';
import type { Difference } from '../difference.ts';

/** The difference of two recordings of `--tty=color`, with what a person needs to read it. */
export function withScreens(difference: Difference, expected: Buffer, actual: Buffer): Difference {
  return {
    ...difference,
    explanation: styleChanges(decodeBytes(difference.text)) ?? difference.explanation,
    screens: screensAround({ expected, actual }, difference.line),
  };
}
