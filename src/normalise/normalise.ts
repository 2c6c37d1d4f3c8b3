import { interruptibly } from '../compare/long-work/interruptibly.ts';
import type { Entry, Tree } from '../compare/tree.ts';
import { sliceOf, type Content } from '../files/content.ts';
import { asText } from '../judge/as-text.ts';
import { FailureError, faultFrom } from '../judge/failure.ts';
import type { Observation, Output } from '../judge/observation.ts';
import { shellCommand } from '../process/program.ts';
import { runIn, variablesIn, type AttemptContext } from '../run/context.ts';
import type { Stream, Test } from '../suite/plan.ts';
import { decodeBytes, encodeText } from '../text/bytes.ts';
import { maskData, maskLines, masksFor } from './masks.ts';
import type { TemporaryPaths } from './temporary-paths.ts';

/** Where a text comes from, as `$STREAM` tells a filter. */
type Source = Stream | 'file';

/** Rewrites what a script printed and left. Where it holds other temporary paths than DATADIR, also with their names. */
export async function bothForms(
  raw: Output,
  test: Test,
  place: AttemptContext,
): Promise<Output & Pick<Observation, 'named'>> {
  const asItIs = await rewriteAll(raw, undefined, test, place);
  const { otherPaths } = place;
  const entries = raw.tree && !('kind' in raw.tree) ? [...raw.tree.values()] : [];
  const texts = [...Object.values(raw.output), ...entries.flatMap((entry) => textOf(entry) ?? [])];
  if (!texts.some((text) => otherPaths.areIn(text))) return asItIs;
  try {
    const named = await rewriteAll(raw, otherPaths, test, place);
    return { ...asItIs, named: named.tree && 'kind' in named.tree ? { ...named, tree: asItIs.tree } : named };
  } catch (error) {
    // The filter needs the real paths.
    if (error instanceof FailureError) return asItIs;
    throw error;
  }
}

/** In order: the temporary paths, --mask, --replace and --filter. */
export function rewriterFor(
  others: TemporaryPaths | undefined,
  test: Test,
  place: AttemptContext,
): {
  rewrite: (content: Content, source: Source, name?: string) => Promise<Content>;
  mask: ReturnType<typeof masksFor>;
} {
  const { replacements, filter } = place.settings;
  const mask = masksFor(test, place);
  const rewrite = async (content: Content, source: Source, name: string = source): Promise<Content> => {
    let result = others?.mask(content, place.ledger.scratch) ?? content;
    if (source === 'stdout') result = await maskData(result, test, place);
    if (mask) result = await maskLines(mask, result, name, place);
    if (replacements.length > 0 && result.length > 0)
      result = await interruptibly('replace', asText(result, name), replacements);
    // Most tests print nothing to stderr, and on no input `grep` fails and `wc` prints something.
    return filter === undefined || result.length === 0 ? result : runFilter(filter, result, source, name, place);
  };
  return { rewrite, mask };
}

async function rewriteAll(
  raw: Output,
  others: TemporaryPaths | undefined,
  test: Test,
  place: AttemptContext,
): Promise<Output> {
  const { rewrite, mask } = rewriterFor(others, test, place);
  const rewriteTree = async (tree: Tree): Promise<Tree> => {
    const rewritten = new Map<string, Entry>(tree);
    // Masks number what they find, so the order must not be the file system's.
    for (const [path, entry] of [...tree].sort(([left], [right]) => (left < right ? -1 : 1))) {
      const text = textOf(entry);
      const bytes = text && place.temporaryPaths.maskBytes(text);
      if (bytes && entry.kind === 'symlink') {
        const target = others?.maskBytes(bytes) ?? bytes;
        rewritten.set(path, { ...entry, target: decodeBytes(mask?.(target) ?? target) });
      } else if (bytes && entry.kind === 'file') {
        const content = await rewrite(bytes, 'file', path);
        rewritten.set(path, { ...entry, bytes: sliceOf(content) });
      }
    }
    return rewritten;
  };

  const output = {
    stdout: await rewrite(raw.output.stdout, 'stdout'),
    stderr: await rewrite(raw.output.stderr, 'stderr'),
  };
  return { output, tree: !raw.tree || 'kind' in raw.tree ? raw.tree : await rewriteTree(raw.tree).catch(faultFrom) };
}

function textOf(entry: Entry): Buffer | undefined {
  if (entry.kind === 'symlink') return encodeText(entry.target);
  return entry.kind === 'file' && !entry.bytes.includes(0) ? entry.bytes : undefined;
}

async function runFilter(
  command: string,
  input: Content,
  source: Source,
  name: string,
  place: AttemptContext,
): Promise<Content> {
  const [{ scratch }, { maxOutput }] = [place.ledger, place.settings];
  const [output, errors] = [scratch.capture('stdout', maxOutput), scratch.capture('stderr', maxOutput)];
  // A STREAM that is set already is the user's own.
  const env = { STREAM: variablesIn(place).STREAM ?? source };
  const { ending } = await runIn(place, shellCommand(command), [output, errors], {
    stdin: scratch.fileWith(input),
    env,
  });
  output.seal();
  errors.seal();
  if (ending.kind === 'exited' && ending.code === 0) return output.content();
  throw new FailureError({
    kind: 'hook',
    hook: `the filter of ${name} (${command})`,
    ending,
    output: place.temporaryPaths.excerpt(errors.content()),
  });
}
