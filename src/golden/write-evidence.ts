import { lstatSync, realpathSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { diffText, quoteName, type DiffSection } from '../compare/diff-sections.ts';
import { asComment, fitsInPatch, MODES, patchOf, type Edit } from '../compare/patch.ts';
import { sliceOf, type Content } from '../files/content.ts';
import { explainingErrors } from '../files/errors.ts';
import type { Proposal } from '../judge/failure.ts';
import { actualPath, diffPath, type Golden } from '../suite/plan.ts';
import { byCodePoint } from '../text/order.ts';
import { visibleLine } from '../text/visible.ts';
import { realLocationOf, versionAt, versionsBelow } from './versions.ts';
import { writeLike, writeTree } from './write.ts';

/** Writes a proposal's -actual file or tree, and then its -diff file. */
export function writeEvidence(proposal: Proposal): void {
  const { golden, sections } = proposal;
  if (proposal.part === 'after') writeTree(golden, actualPath(golden), proposal.tree);
  else writeLike(golden, actualPath(golden), proposal.content);
  if (!sections) return;
  const patch =
    proposal.part === 'after' ? treePatch(golden, diffText(sections)) : streamPatch(golden, proposal.content, sections);
  writeLike(golden, diffPath(golden), patch);
}

/** A stream's -diff file. Applying it has the same effect as accepting, which is not always true of the diff that is shown. */
function streamPatch({ source, target, readAs }: Golden, content: Content, sections: readonly DiffSection[]): Buffer {
  const [[section], shown] = [sections, diffText(sections)];
  // Binary data has no hunks to apply, and a document's diff is of its decoded text.
  if (section?.kind !== 'lines' || readAs) return shown;
  return explainingErrors(`read ${target}`, () => {
    const name = patchName(target);
    const stats = lstatSync(target, { throwIfNoEntry: false });
    if (source === target && stats?.isFile()) {
      // Given two names, patch and git both choose the shorter, but git does so only if they are not quoted.
      const isFit = name === target && quoteName(name) === name;
      return isFit ? shown : diffText([{ ...section, labels: { expected: name, actual: name } }]);
    }
    if (stats && !stats.isSymbolicLink()) return refusal(`${target} is not the regular file that was compared`, shown);
    // Accepting replaces a symlink, and never writes through it.
    const before = stats && versionAt(target, stats);
    const patch = patchOf([{ name, before, after: { mode: MODES.file, bytes: sliceOf(content) } }]);
    return source === undefined ? patch : Buffer.concat([asComment(shown), patch]);
  });
}

/** A tree's -diff file. It is made from the -actual tree on disk, which has the placeholders that accepting writes. */
function treePatch(golden: Golden, shown: Buffer): Buffer {
  const { source, target } = golden;
  return explainingErrors(`read ${target}`, () => {
    if (lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) return refusal(`${target} is a symlink`, shown);
    const [old, fresh] = [versionsBelow(target), versionsBelow(actualPath(golden))];
    const top = patchName(target);
    const parents = new Set([...old.keys()].map(dirname));
    const edits: Edit[] = [];
    for (const path of [...new Set([...old.keys(), ...fresh.keys()])].sort(byCodePoint)) {
      const [before, after] = [old.get(path), fresh.get(path)];
      if (before === 'directory' || after === 'directory') {
        if (before && after && before !== after) return refusal(`${path} is a directory on one side only`, shown);
        // Directories come and go with their files.
        if (!after && !parents.has(path)) return refusal(`${path} is an empty directory to remove`, shown);
      } else if (!before || before.mode !== after?.mode || !before.bytes.equals(after.bytes)) {
        const edit = { name: `${top}/${path}`, before, after };
        if (!fitsInPatch(edit)) return refusal(`${path} is binary or too large`, shown);
        edits.push(edit);
      }
    }
    return source === target ? patchOf(edits) : Buffer.concat([asComment(shown), patchOf(edits)]);
  });
}

/** It has no hunk at all, so that patch and git both fail and change nothing. */
function refusal(reason: string, shown: Buffer): Buffer {
  const lead = `This diff cannot be applied, because ${visibleLine(reason)}. Use --accept.\n`;
  return Buffer.concat([Buffer.from(lead), asComment(shown)]);
}

/**
 * Git takes no `./`, no absolute name and no symlink on the way. A file outside the working directory keeps its
 * absolute name, which both programs refuse unless told otherwise, and so never mistake for another file.
 */
function patchName(path: string): string {
  const real = realLocationOf(path);
  const name = relative(realpathSync('.'), real);
  return name.startsWith('../') ? real : name;
}
