import { lstatSync, realpathSync } from 'node:fs';
import { relative } from 'node:path';
import { gitPatch } from '../compare/git-patch.ts';
import { MODES, type Edit, type Version } from '../compare/patch.ts';
import { sliceOf } from '../files/content.ts';
import { explainingErrors } from '../files/errors.ts';
import type { Proposal } from '../judge/failure.ts';
import { fingerprintOfProposal } from '../judge/fingerprint.ts';
import type { Test } from '../suite/plan.ts';
import { encodeText } from '../text/bytes.ts';
import { byCodePoint } from '../text/order.ts';
import { formatSize, MIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import { repositoryOf } from './git.ts';
import { agreementsAmong, sharedPathOf } from './variants.ts';
import { fileVersion, realLocationOf, versionAt, versionsBelow } from './versions.ts';
import { checkMayBeWritten, permissionsOf, treeToWrite } from './write.ts';
import type { Written } from './written.ts';

/** A patch is text in memory, and so is each side of a file in it. */
const FILE_LIMIT = 128 * MIB;

interface Entry extends Written {
  readonly fingerprint: string;
  readonly text: string;
  /** For a variant, the patch that writes the file of all the variants instead. */
  readonly sharedText: string;
}

/** `--report patch`: collects all that --accept would write, as one patch for `git apply` at the top of the repository. */
export class AcceptPatch {
  readonly #top: string;
  readonly #entries: Entry[] = [];

  constructor(cwd: string) {
    const real = realpathSync.native(cwd);
    this.#top = repositoryOf(real) ?? real;
  }

  /** To be called before the golden files are written. Returns a warning if the test can't be in the patch. */
  add(test: Test, proposals: readonly Proposal[]): string[] {
    try {
      this.#entries.push(
        ...proposals.map((proposal) =>
          explainingErrors(`read ${proposal.golden.target}`, () => this.#entryFor(test, proposal)),
        ),
      );
      return [];
    } catch (error) {
      if (error instanceof UserError) return [`${test.id} is left out of the patch: ${error.message}`];
      throw error;
    }
  }

  text(): string {
    const texts = new Map(this.#entries.map(({ path, text }) => [path, text]));
    for (const { shared, created } of agreementsAmong(this.#entries, ({ fingerprint }) => fingerprint)) {
      for (const { path } of created) texts.delete(path);
      texts.set(shared, created[0].sharedText);
    }
    return [...texts]
      .sort(([left], [right]) => byCodePoint(left, right))
      .map(([, text]) => text)
      .join('');
  }

  #entryFor(test: Test, proposal: Proposal): Entry {
    const { golden, part, learnt } = proposal;
    checkMayBeWritten(golden);
    const written = { test, part, path: golden.target };
    const shared = sharedPathOf(written);
    const removal = learnt?.replaces === undefined ? [] : this.#editsAt(learnt.replaces, new Map());
    const editsAt = (target: string): Edit[] =>
      this.#editsAt(target, versionsOf({ ...proposal, golden: { ...golden, target } }));
    const isVariant = shared !== golden.target;
    return {
      ...written,
      fingerprint: isVariant ? fingerprintOfProposal(proposal) : '',
      text: gitPatch([...removal, ...editsAt(golden.target)]),
      sharedText: isVariant ? gitPatch(editsAt(shared)) : '',
    };
  }

  /** The edits that put `fresh` in the place of what is at `path`. Its keys are '' for a file, and `/NAME` in a tree. */
  #editsAt(path: string, fresh: ReadonlyMap<string, Version>): Edit[] {
    const top = relative(this.#top, realLocationOf(path));
    if (top.startsWith('../')) throw new UserError(`${path} is outside ${this.#top}`);
    const stats = lstatSync(path, { throwIfNoEntry: false });
    const old = new Map<string, Version | undefined>();
    if (!stats?.isDirectory()) old.set('', stats && versionAt(path, stats));
    else for (const [name, version] of versionsBelow(path)) if (version !== 'directory') old.set(`/${name}`, version);
    return [...new Set([...old.keys(), ...fresh.keys()])].sort(byCodePoint).flatMap((key) => {
      const [before, after] = [old.get(key), fresh.get(key)];
      if (before === after || (before && before.mode === after?.mode && before.bytes.equals(after.bytes))) return [];
      if (/(?:^|\/)\.git(?:\/|$)/i.test(top + key)) throw new UserError(`git refuses the name ${path}${key}`);
      for (const side of [before, after]) checkSize(side?.bytes.length ?? 0, path + key);
      return { name: top + key, before, after };
    });
  }
}

/** The files that accepting would write. */
function versionsOf(proposal: Proposal): Map<string, Version> {
  const { golden } = proposal;
  if (proposal.part !== 'after') {
    checkSize(proposal.content.length, golden.target);
    return new Map([['', fileVersion(sliceOf(proposal.content), ((permissionsOf(golden)?.mode ?? 0) & 0o100) !== 0)]]);
  }
  const versions = new Map<string, Version>();
  for (const [name, entry] of treeToWrite(golden, proposal.tree).whole) {
    if (entry.kind === 'file') versions.set(`/${name}`, fileVersion(entry.bytes, entry.executable));
    else if (entry.kind === 'symlink')
      versions.set(`/${name}`, { mode: MODES.symlink, bytes: encodeText(entry.target) });
  }
  return versions;
}

function checkSize(size: number, path: string): void {
  if (size > FILE_LIMIT) throw new UserError(`${path} would have over ${formatSize(FILE_LIMIT)}`);
}
