import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { changedPaths } from './changed-paths.ts';

/** Where two canonical forms differ. `isEqual` is what gave the verdict, so nothing that it tolerates is listed. */
export function dataDifference(
  expected: Buffer,
  actual: Buffer,
  isEqual: (expected: Buffer, actual: Buffer) => boolean,
): string[] {
  return changedPaths(decodeBytes(expected), decodeBytes(actual), (old, fresh) =>
    isEqual(encodeText(old), encodeText(fresh)),
  );
}
