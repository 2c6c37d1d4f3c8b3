import { byCodePoint } from '../text/order.ts';
import { visibleLine } from '../text/visible.ts';
import type { DiffSection, Labels, PathSection } from './diff-sections.ts';
import { differenceOf, hashOf, type Difference } from './difference.ts';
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
  const sections: DiffSection[] = [];
  let explanation: string | undefined;
  let binary: Difference['binary'];

  const compareAt = (path: string, old: Entry | undefined, fresh: Entry | undefined): void => {
    const addContent = (before: Buffer, after: Buffer): void => {
      const difference = differenceOf(before, after, {
        expected: `${labels.expected}/${path}`,
        actual: `${labels.actual}/${path}`,
      });
      sections.push(...difference.sections);
      binary ??= difference.binary;
    };
    if (!old || !fresh) {
      const entry = (old ?? fresh) as Entry;
      const target = entry.kind === 'symlink' ? entry.target : undefined;
      sections.push({
        kind: old ? 'missing' : 'added',
        path,
        type: entry.kind,
        target,
        fresh: fresh && summaryOf(fresh),
      });
      if (fresh?.kind === 'file' && fresh.bytes.length > 0 && isText(fresh.bytes)) addContent(EMPTY, fresh.bytes);
    } else if (old.kind !== fresh.kind)
      sections.push({ kind: 'type', path, expected: old.kind, actual: fresh.kind, fresh: summaryOf(fresh) });
    else if (old.kind === 'symlink' && fresh.kind === 'symlink') {
      if (old.target !== fresh.target)
        sections.push({ kind: 'link', path, expected: old.target, actual: fresh.target });
    } else if (old.kind === 'file' && fresh.kind === 'file') {
      if (old.executable !== fresh.executable) sections.push({ kind: 'mode', path, isExecutable: fresh.executable });
      if (sameContent(old.bytes, fresh.bytes, ignore, tolerance)) return;
      sections.push({ kind: 'content', path });
      addContent(old.bytes, fresh.bytes);
      explanation ??= explain(old.bytes, fresh.bytes)?.replace(
        /^./,
        (first) => `In ${visibleLine(path)}, ${first.toLowerCase()}`,
      );
    }
  };

  const paths = [...new Set([...expected.keys(), ...actual.keys()])].sort(byCodePoint);
  for (const path of paths) compareAt(path, expected.get(path), actual.get(path));
  return sections.length === 0 ? undefined : { sections, line: 1, explanation, binary };
}

function summaryOf(entry: Entry): PathSection['fresh'] {
  if (entry.kind !== 'file') return { hash: entry.kind === 'symlink' ? entry.target : '' };
  return { hash: hashOf(entry.bytes), isBinary: !isText(entry.bytes), isExecutable: entry.executable };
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
