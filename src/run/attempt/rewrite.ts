import { interruptibly } from '../../compare/long-work/interruptibly.ts';
import type { Entry, Tree } from '../../compare/tree.ts';
import type { Content } from '../../files/content.ts';
import { asText } from '../../judge/as-text.ts';
import { FailureError, faultFrom } from '../../judge/failure.ts';
import type { Observation, Output } from '../../judge/observation.ts';
import { shellCommand } from '../../process/program.ts';
import type { Test } from '../../suite/plan.ts';
import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { runIn, type Place } from '../place.ts';
import type { TemporaryPaths } from '../temporary-paths.ts';
import { masksFor } from './masks.ts';

/** Rewrites what a script printed and left. Where it holds other temporary paths than DATADIR, also with their names. */
export async function bothForms(raw: Output, test: Test, place: Place): Promise<Output & Pick<Observation, 'named'>> {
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
async function rewriteAll(raw: Output, others: TemporaryPaths | undefined, test: Test, place: Place): Promise<Output> {
  const { replacements, filter } = place.settings;
  const mask = masksFor(test, place);
  const rewrite = async (content: Content, name: string): Promise<Content> => {
    let result = others?.mask(content, place.ledger.scratch) ?? content;
    if (mask) result = mask(asText(result, name));
    if (replacements.length > 0 && result.length > 0)
      result = await interruptibly('replace', asText(result, name), replacements);
    // Most tests print nothing to stderr, and on no input `grep` fails and `wc` prints something.
    return filter === undefined || result.length === 0 ? result : runFilter(filter, result, name, place);
  };
  const rewriteTree = async (tree: Tree): Promise<Tree> => {
    const rewritten = new Map<string, Entry>(tree);
    for (const [path, entry] of tree) {
      const text = textOf(entry);
      const bytes = text && place.temporaryPaths.maskBytes(text);
      if (bytes && entry.kind === 'symlink') {
        const target = others?.maskBytes(bytes) ?? bytes;
        rewritten.set(path, { ...entry, target: decodeBytes(mask?.(target) ?? target) });
      } else if (bytes && entry.kind === 'file') {
        const content = await rewrite(bytes, path);
        rewritten.set(path, { ...entry, bytes: Buffer.isBuffer(content) ? content : asText(content, path) });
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

async function runFilter(command: string, input: Content, name: string, place: Place): Promise<Content> {
  const [{ scratch }, { maxOutput }] = [place.ledger, place.settings];
  const [output, errors] = [scratch.capture('stdout', maxOutput), scratch.capture('stderr', maxOutput)];
  const { ending } = await runIn(place, shellCommand(command), [output, errors], { stdin: scratch.fileWith(input) });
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
