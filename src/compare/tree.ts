import { byCodePoint } from '../text/order.ts';
import { visibleLine } from '../text/visible.ts';
import type { Change, Labels } from './changes.ts';
import { differenceOf, type Difference } from './difference.ts';
import { explain } from './explain.ts';
import { equalUnder, type Tolerance } from './tolerances.ts';

/** What is at each path below a directory. */
export type Tree = ReadonlyMap<string, Entry>;

export type Entry =
  | { readonly kind: 'file'; readonly bytes: Buffer; readonly executable: boolean }
  | { readonly kind: 'directory' }
  | { readonly kind: 'symlink'; readonly target: string }
  | { readonly kind: 'special file' };

const EMPTY = Buffer.alloc(0);

/** How two trees differ: the paths that are added, missing or changed, and the hunks of each text. */
export function compareTrees(
  expected: Tree,
  actual: Tree,
  labels: Labels,
  ignore: readonly Tolerance[],
  tolerance?: number,
): Difference | undefined {
  const changes: Change[] = [];
  let explanation: string | undefined;
  let binary: Difference['binary'];

  const compareAt = (path: string, old: Entry | undefined, fresh: Entry | undefined): void => {
    const addContent = (before: Buffer, after: Buffer): void => {
      const difference = differenceOf(before, after, {
        expected: `${labels.expected}/${path}`,
        actual: `${labels.actual}/${path}`,
      });
      changes.push(...difference.changes);
      binary ??= difference.binary;
    };
    if (!old || !fresh) {
      const entry = (old ?? fresh) as Entry;
      const target = entry.kind === 'symlink' ? entry.target : undefined;
      changes.push({ kind: old ? 'missing' : 'added', path, type: entry.kind, target });
      if (fresh?.kind === 'file' && fresh.bytes.length > 0 && isText(fresh.bytes)) addContent(EMPTY, fresh.bytes);
    } else if (old.kind !== fresh.kind) changes.push({ kind: 'type', path, expected: old.kind, actual: fresh.kind });
    else if (old.kind === 'symlink' && fresh.kind === 'symlink') {
      if (old.target !== fresh.target) changes.push({ kind: 'link', path, expected: old.target, actual: fresh.target });
    } else if (old.kind === 'file' && fresh.kind === 'file') {
      if (old.executable !== fresh.executable) changes.push({ kind: 'mode', path, isExecutable: fresh.executable });
      if (sameContent(old.bytes, fresh.bytes, ignore, tolerance)) return;
      changes.push({ kind: 'content', path });
      addContent(old.bytes, fresh.bytes);
      explanation ??= explain(old.bytes, fresh.bytes)?.replace(
        /^./,
        (first) => `In ${visibleLine(path)}, ${first.toLowerCase()}`,
      );
    }
  };

  const paths = [...new Set([...expected.keys(), ...actual.keys()])].sort(byCodePoint);
  for (const path of paths) compareAt(path, expected.get(path), actual.get(path));
  return changes.length === 0 ? undefined : { changes, line: 1, explanation, binary };
}

function isText(bytes: Buffer): boolean {
  return !bytes.includes(0);
}

function sameContent(expected: Buffer, actual: Buffer, ignore: readonly Tolerance[], tolerance?: number): boolean {
  return (
    expected.equals(actual) ||
    ((ignore.length > 0 || tolerance !== undefined) &&
      isText(expected) &&
      isText(actual) &&
      equalUnder(expected, actual, ignore, tolerance))
  );
}
