import { encodeText } from '../text/bytes.ts';
import { byCodePoint } from '../text/order.ts';
import { visibleLine } from '../text/visible.ts';
import { differenceOf, type Difference } from './difference.ts';
import { explain } from './explain.ts';
import type { Tolerance } from './tolerance-names.ts';
import { equalUnder } from './tolerances.ts';
import type { Labels } from './unified-diff.ts';

/** What is at each path below a directory. */
export type Tree = ReadonlyMap<string, Entry>;

export type Entry =
  | { readonly kind: 'file'; readonly bytes: Buffer; readonly executable: boolean }
  | { readonly kind: 'directory' }
  | { readonly kind: 'symlink'; readonly target: string }
  | { readonly kind: 'special file' };

const EMPTY = Buffer.alloc(0);

/** How two trees differ: a line for each path that is added, missing or changed, and a diff for each text. */
export function compareTrees(
  expected: Tree,
  actual: Tree,
  labels: Labels,
  ignore: readonly Tolerance[],
  tolerance?: number,
): Difference | undefined {
  const pieces: Buffer[] = [];
  let explanation: string | undefined;
  let binary: Difference['binary'];

  const compareAt = (path: string, old: Entry | undefined, fresh: Entry | undefined): void => {
    const say = (what: string, detail = ''): void =>
      void pieces.push(encodeText(`${what}: ${visibleLine(path + detail)}\n`));
    const show = (before: Buffer, after: Buffer): void => {
      const difference = differenceOf(before, after, {
        expected: `${labels.expected}/${path}`,
        actual: `${labels.actual}/${path}`,
      });
      pieces.push(difference.text);
      binary ??= difference.binary;
    };
    if (!old || !fresh) {
      say(old ? 'missing' : 'added', suffixOf(old ?? fresh));
      if (fresh?.kind === 'file' && fresh.bytes.length > 0 && isText(fresh.bytes)) show(EMPTY, fresh.bytes);
    } else if (old.kind !== fresh.kind) say('changed', `: a ${fresh.kind}, expected a ${old.kind}`);
    else if (old.kind === 'symlink' && fresh.kind === 'symlink') {
      if (old.target !== fresh.target) say('link', `: points to ${fresh.target}, expected ${old.target}`);
    } else if (old.kind === 'file' && fresh.kind === 'file') {
      if (old.executable !== fresh.executable)
        say('mode', `: ${modeOf(fresh.executable)}, expected ${modeOf(old.executable)}`);
      if (sameContent(old.bytes, fresh.bytes, ignore, tolerance)) return;
      say('changed');
      show(old.bytes, fresh.bytes);
      explanation ??= explain(old.bytes, fresh.bytes)?.replace(
        /^./,
        (first) => `In ${visibleLine(path)}, ${first.toLowerCase()}`,
      );
    }
  };

  const paths = [...new Set([...expected.keys(), ...actual.keys()])].sort(byCodePoint);
  for (const path of paths) compareAt(path, expected.get(path), actual.get(path));
  return pieces.length === 0 ? undefined : { text: Buffer.concat(pieces), line: 1, explanation, binary };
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

function suffixOf(entry: Entry | undefined): string {
  return entry?.kind === 'directory' ? '/' : entry?.kind === 'symlink' ? ` -> ${entry.target}` : '';
}

function modeOf(executable: boolean): string {
  return executable ? 'executable' : 'not executable';
}
