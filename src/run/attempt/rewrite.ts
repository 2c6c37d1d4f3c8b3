import { applySubstitutions } from '../../compare/substitution.ts';
import type { Entry, Tree } from '../../compare/tree.ts';
import type { Content } from '../../files/content.ts';
import { asText } from '../../judge/as-text.ts';
import { FailureError } from '../../judge/failure.ts';
import { shellCommand } from '../../process/program.ts';
import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { runIn, type Place } from '../place.ts';

/** Applies --replace and then --filter to an output that is called `name`. */
export async function rewrite(content: Content, name: string, place: Place): Promise<Content> {
  const { replacements, filter } = place.settings;
  const replaced = replacements.length > 0 ? applySubstitutions(asText(content, name), replacements) : content;
  // Most tests print nothing to stderr, and on no input `grep` fails and `wc` prints something.
  return filter === undefined || replaced.length === 0 ? replaced : runFilter(filter, replaced, name, place);
}

/** Applies every rewrite to a tree's text files, and masks DATADIR in its links. */
export async function rewriteTree(tree: Tree, place: Place): Promise<Tree> {
  const rewritten = new Map<string, Entry>(tree);
  for (const [path, entry] of tree) {
    if (entry.kind === 'symlink') {
      rewritten.set(path, { ...entry, target: decodeBytes(place.temporaryPaths.maskBytes(encodeText(entry.target))) });
    } else if (entry.kind === 'file' && !entry.bytes.includes(0)) {
      const content = await rewrite(place.temporaryPaths.maskBytes(entry.bytes), path, place);
      rewritten.set(path, { ...entry, bytes: Buffer.isBuffer(content) ? content : asText(content, path) });
    }
  }
  return rewritten;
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
