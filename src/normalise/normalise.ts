// Takes what varies out of an observation: temporary paths, and then --mask, --replace and --filter, in that order.
import { interruptibly } from '../compare/long-work/interruptibly.ts';
import type { Entry, Tree } from '../compare/tree.ts';
import { sliceOf, type Content } from '../files/content.ts';
import { FailureError, faultFrom } from '../judge/failure.ts';
import { asText, type Observation, type OlderForm, type Output } from '../judge/observation.ts';
import { decodeBytes, encodeText } from '../text/bytes.ts';
import type { NormaliseContext, Source } from './context.ts';
import { maskData, maskLines, masksFor } from './masks.ts';
import { rewriteAroundStatuses } from './statuses.ts';
import type { TemporaryPaths } from './temporary-paths.ts';

type Rewrite = (content: Content, source: Source, name?: string) => Promise<Content>;

/** `observation` has had the path of DATADIR replaced in its streams already. */
export async function normalise(observation: Observation, context: NormaliseContext): Promise<Observation> {
  const { otherPaths } = context;
  const { output, tree } = observation;
  const entries = tree && !('kind' in tree) ? [...tree.values()] : [];
  const texts = [output.stdout, output.stderr, ...entries.flatMap((entry) => textOf(entry) ?? [])];
  const hasOtherPaths = texts.some((text) => otherPaths.areIn(text));

  const withPaths = await rewriteOutput(observation, undefined, context);
  if (!hasOtherPaths) return { ...observation, ...withPaths };
  try {
    const named = await rewriteOutput(observation, otherPaths, context);
    return {
      ...observation,
      ...withPaths,
      named: named.tree && 'kind' in named.tree ? { ...named, tree: withPaths.tree } : named,
      olderForms: [...withPaths.olderForms, ...named.olderForms],
    };
  } catch (error) {
    // The filter failed, so it needs the real paths.
    if (error instanceof FailureError) return { ...observation, ...withPaths };
    throw error;
  }
}

/** False for most tests: they have no rewrite, no tree, and no temporary path left in their output. */
export function needsNormalising(
  { output, tree }: Output,
  { settings, otherPaths }: Pick<NormaliseContext, 'settings' | 'otherPaths'>,
): boolean {
  const hasRewrites = settings.masks.length + settings.replacements.length > 0 || settings.filter !== undefined;
  return hasRewrites || tree !== undefined || otherPaths.areIn(output.stdout) || otherPaths.areIn(output.stderr);
}

/** Masks give numbers to the values that they find, so all the texts of one observation share a rewriter. */
export function rewriterFor(context: NormaliseContext, mask = masksFor(context)): Rewrite {
  const { replacements, filter } = context.settings;
  return async (content, source, name = source) => {
    let result = source === 'stdout' ? await maskData(content, context) : content;
    if (mask) result = await maskLines(mask, result, name, context.scratch);
    if (replacements.length > 0 && result.length > 0)
      result = await interruptibly('replace', asText(result, name), replacements);
    // Most tests print nothing to stderr. With no input, `grep` would fail and `wc` would print something.
    return filter === undefined || result.length === 0 ? result : context.runFilter(filter, result, source, name);
  };
}

/** `names` are further paths to replace first. */
async function rewriteOutput(
  raw: Output,
  names: TemporaryPaths | undefined,
  context: NormaliseContext,
): Promise<Output & { olderForms: OlderForm[] }> {
  const mask = masksFor(context);
  const rewriteRest = rewriterFor(context, mask);
  const rewrite: Rewrite = (content, source, name) =>
    rewriteRest(names?.mask(content, context.scratch) ?? content, source, name);

  const rewriteTree = async (tree: Tree): Promise<Tree> => {
    const rewritten = new Map<string, Entry>(tree);
    // Masks number what they find, so the order must not depend on the file system.
    for (const [path, entry] of [...tree].sort(([left], [right]) => (left < right ? -1 : 1))) {
      const text = textOf(entry);
      const bytes = text && context.temporaryPaths.maskBytes(text);
      if (bytes && entry.kind === 'symlink') {
        const target = names?.maskBytes(bytes) ?? bytes;
        rewritten.set(path, { ...entry, target: decodeBytes(mask?.(target) ?? target) });
      } else if (bytes && entry.kind === 'file') {
        rewritten.set(path, { ...entry, bytes: sliceOf(await rewrite(bytes, 'file', path)) });
      }
    }
    return rewritten;
  };

  const { stdout, statusLines, older } = await rewriteAroundStatuses(
    raw,
    context.settings.filter !== undefined,
    (text) => rewrite(text, 'stdout'),
  );
  const stderr = await rewrite(raw.output.stderr, 'stderr');
  const tree = !raw.tree || 'kind' in raw.tree ? raw.tree : await rewriteTree(raw.tree).catch(faultFrom);
  const olderForms = older ? [{ ...older, output: { stdout: older.stdout, stderr }, tree }] : [];
  return { output: { stdout, stderr }, tree, statusLines, olderForms };
}

function textOf(entry: Entry): Buffer | undefined {
  if (entry.kind === 'symlink') return encodeText(entry.target);
  return entry.kind === 'file' && !entry.bytes.includes(0) ? entry.bytes : undefined;
}
