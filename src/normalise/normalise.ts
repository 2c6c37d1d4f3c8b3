// Takes what varies out of an observation: temporary paths and the port, and then --mask, --replace and --filter, in that order.
import { interruptibly } from '../compare/long-work/interruptibly.ts';
import { portMask } from '../compare/masks/port.ts';
import type { Entry, Tree } from '../compare/tree.ts';
import { sliceOf, type Content } from '../files/content.ts';
import { FailureError, faultFrom } from '../judge/failure.ts';
import { asText, type Observation, type OlderForm, type Output } from '../judge/observation.ts';
import { decodeBytes, encodeText } from '../text/bytes.ts';
import type { NormaliseContext, Source } from './context.ts';
import { maskData, maskLines, maskPort, masksFor, olderContextFor } from './masks.ts';
import { rewriteAroundStatuses } from './statuses.ts';
import type { TemporaryPaths } from './temporary-paths.ts';

type Rewrite = (content: Content, source: Source, name?: string) => Promise<Content>;

/** `observation` has had the path of DATADIR replaced in its streams already. */
export async function normalise(observation: Observation, context: NormaliseContext): Promise<Observation> {
  const { output, tree } = observation;
  const entries = tree && !('kind' in tree) ? [...tree] : [];
  const texts = [output.stdout, output.stderr, ...entries.flatMap(([, entry]) => textOf(entry) ?? [])];
  const hasOtherPaths = texts.some((text) => context.otherPaths.areIn(text));
  const fileNames = context.port === undefined ? [] : entries.map(([path]) => encodeText(path));

  const { current, older } = await underBothRules([...texts, ...fileNames], context, (each) =>
    withAndWithoutNames(observation, hasOtherPaths, each),
  );
  if (!older) return current;
  const olderForms = [older, older.named ?? [], current.olderForms ?? [], older.olderForms ?? []].flat();
  return { ...current, asBefore: older, olderForms };
}

/**
 * Normalises by today's rules, and also by those of 1.1.0 if they make a difference to these texts. A filter may fail on
 * either form. The other is then the only one.
 */
export async function underBothRules<T>(
  texts: readonly Content[],
  context: NormaliseContext,
  normaliseIn: (context: NormaliseContext) => Promise<T>,
): Promise<{ current: T; older?: T }> {
  const olderContext = await olderContextFor(texts, context);
  const older = olderContext && (await normaliseIn(olderContext).catch(ignoreFailedFilter));
  if (older === undefined) return { current: await normaliseIn(context) };
  const current = await normaliseIn(context).catch(ignoreFailedFilter);
  return current === undefined ? { current: older } : { current, older };
}

function ignoreFailedFilter(error: unknown): undefined {
  if (!(error instanceof FailureError)) throw error;
}

async function withAndWithoutNames(
  observation: Observation,
  hasOtherPaths: boolean,
  context: NormaliseContext,
): Promise<Observation> {
  const withPaths = await rewriteOutput(observation, undefined, context);
  if (!hasOtherPaths) return { ...observation, ...withPaths };
  try {
    const named = await rewriteOutput(observation, context.otherPaths, context);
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

/** Masks give numbers to the values that they find, so all the texts of one observation share a rewriter. */
export function rewriterFor(context: NormaliseContext, mask = masksFor(context)): Rewrite {
  const { replacements, filter } = context.settings;
  const rewrite = async (content: Content, source: Source, name: string): Promise<Content> => {
    let result = content;
    if (mask) result = await maskLines((lines) => mask.apply(lines), result, name, context.scratch);
    if (replacements.length > 0 && result.length > 0)
      result = await interruptibly('replace', asText(result, name), replacements);
    // Most tests print nothing to stderr. With no input, `grep` would fail and `wc` would print something.
    return filter === undefined || result.length === 0 ? result : context.runFilter(filter, result, source, name);
  };
  return async (content, source, name = source) => {
    const withPort = source === 'stdout' ? await maskData(content, context) : content;
    const named = await maskPort(withPort, source, context);
    if (named === withPort) return rewrite(named, source, name);
    // A filter such as jq may need the number. The port is then replaced in what the filter prints.
    const result = await rewrite(named, source, name).catch(ignoreFailedFilter);
    return result ?? maskPort(await rewrite(withPort, source, name), source, context);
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

  const namePort = context.port === undefined ? (text: string): string => text : portMask(context.port);

  const rewriteTree = async (tree: Tree): Promise<Tree> => {
    const rewritten = new Map<string, Entry>(tree);
    // Masks number what they find, so the order must not depend on the file system.
    for (const [path, entry] of [...tree].sort(([left], [right]) => (left < right ? -1 : 1))) {
      const text = textOf(entry);
      const bytes = text && context.temporaryPaths.maskBytes(text);
      if (bytes && entry.kind === 'symlink') {
        const target = encodeText(namePort(decodeBytes(names?.maskBytes(bytes) ?? bytes)));
        rewritten.set(path, { ...entry, target: decodeBytes((await mask?.apply(target)) ?? target) });
      } else if (bytes && entry.kind === 'file') {
        rewritten.set(path, { ...entry, bytes: sliceOf(await rewrite(bytes, 'file', path)) });
      }
    }
    const renamed = new Map([...rewritten].map(([path, entry]) => [namePort(path), entry]));
    // No file may be hidden by one that is really named `$PORT`.
    return renamed.size === rewritten.size ? renamed : rewritten;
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
