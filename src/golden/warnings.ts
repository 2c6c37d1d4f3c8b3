// The warnings and notes about a golden file that is about to be written, whichever flag asked for that.
import { basename, dirname } from 'node:path';
import { lostWildcards } from '../compare/pattern/lost.ts';
import type { Tree } from '../compare/tree.ts';
import { openContent, sliceOf, type Content } from '../files/content.ts';
import { originalOf } from '../files/mirror.ts';
import type { Proposal } from '../judge/failure.ts';
import type { Golden, Part, Test } from '../suite/plan.ts';
import { readTree } from '../suite/read-tree.ts';
import { encodeText } from '../text/bytes.ts';
import { multiset } from '../text/lines.ts';
import type { Notice } from '../text/notice.ts';
import { decodeTyped } from '../text/typed-text.ts';
import { UserError } from '../text/user-error.ts';
import { volatileOutputNotices } from './volatile-output.ts';

/** A golden file or tree that is about to be replaced. `old` is undefined if there is none that can be read. */
export type GoldenUpdate = { readonly test: Test; readonly golden: Golden; readonly warnings?: readonly string[] } & (
  | { readonly part: Exclude<Part, 'after'>; readonly old: Content | undefined; readonly fresh: Content }
  | { readonly part: 'after'; readonly old: Tree | undefined; readonly fresh: Tree }
);

export function updateOf(test: Test, proposal: Proposal): GoldenUpdate {
  const { golden, warnings } = proposal;
  if (proposal.part !== 'after')
    return { test, golden, warnings, part: proposal.part, old: readOld(golden, openContent), fresh: proposal.content };
  const old = readOld(golden, (path) => readTree(path, path, test.settings.maxOutput));
  return { test, golden, part: 'after', old, fresh: proposal.tree };
}

export function noticesAboutUpdate(update: GoldenUpdate): Notice[] {
  const { test, golden } = update;
  const { target, readAs: document } = golden;
  const ofKind =
    update.part === 'after'
      ? [
          ...refusedByGit(golden, update.fresh),
          ...lostGitRules(golden, update.old, update.fresh),
          ...onlyInMirror(golden, update.old),
        ]
      : [
          ...lostPatternWildcards(golden, update.old, update.fresh),
          ...onlyInMirror(golden, undefined),
          ...(update.part === 'exit' ? meantToSkip(golden, update.fresh) : []),
          ...(document ? lostDocumentWildcards(golden, document, update.fresh) : []),
        ];
  // We can't tell a result that is final from one that would have changed a moment later.
  const ofWaiting =
    test.settings.eventuallyMs > 0 && update.old !== undefined
      ? [
          `${target} no longer holds the result that --eventually waited for; if the new result means "not ready yet", restore the file and raise --eventually`,
        ]
      : [];
  // A document's prose and commands may well hold a date or a path, so only its new lines are searched.
  const searched = document && update.part !== 'after' ? newLines(document, update.fresh) : update.fresh;
  const warnings = [...(update.warnings ?? []), ...ofKind, ...ofWaiting].map((message): Notice => ({
    kind: 'warning',
    message,
  }));
  return [...warnings, ...volatileOutputNotices(test, golden, searched)];
}

function readOld<T>({ source }: Golden, read: (path: string) => T): T | undefined {
  try {
    return source === undefined ? undefined : read(source);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

function meantToSkip({ target }: Golden, exitCode: Content): string[] {
  if (sliceOf(exitCode).toString() !== '77\n') return [];
  return [`${target} now expects exit code 77, which does not skip a test; to skip it, exit with 77 from its setup`];
}

/** A warning if a pattern file is about to lose wildcards. */
function lostPatternWildcards(golden: Golden, old: Content | undefined, fresh: Content): string[] {
  if (!golden.isPattern || old === undefined) return [];
  try {
    const warning = lostWildcards(sliceOf(old), sliceOf(fresh), golden.target);
    return warning === undefined ? [] : [warning];
  } catch (error) {
    // A pattern that can't be read is reported by the next run.
    if (error instanceof UserError) return [];
    throw error;
  }
}

/** The same for a rewritten document, where a cram line is one wildcard. */
function lostDocumentWildcards(golden: Golden, old: Buffer, fresh: Content): string[] {
  const kept = multiset(wildcardsIn(sliceOf(fresh)));
  const lost = wildcardsIn(old).filter((wildcard) => !kept.take(wildcard));
  if (lost.length === 0) return [];
  const more = lost.length > 1 ? ` and ${lost.length - 1} more` : '';
  return [`${golden.target} loses ${lost[0]}${more}; if that text still varies, write the wildcard again`];
}

function wildcardsIn(document: Buffer): string[] {
  return decodeTyped(document)
    .split('\n')
    .map((line) => line.trim())
    .flatMap((line) => (/ \((?:re|glob)\)$/.test(line) ? line : (line.match(/\{\{.{1,500}?\}\}(?!\})/g) ?? [])));
}

/** The lines that a rewritten document has gained, without the margins of their lists and quotations. */
function newLines(old: Buffer, fresh: Content): Buffer {
  const known = multiset(decodeTyped(old).split('\n'));
  const gained = decodeTyped(sliceOf(fresh))
    .split('\n')
    .filter((line) => !known.take(line));
  return encodeText(gained.map((line) => `${line.replace(/^[ \t>]+/, '')}\n`).join(''));
}

function refusedByGit({ target }: Golden, tree: Tree): string[] {
  return [...tree]
    .filter(
      ([path, { kind }]) => /(^|\/)\.git$/i.test(path) || (kind === 'symlink' && /(^|\/)\.gitmodules$/i.test(path)),
    )
    .map(
      ([path]) =>
        `git refuses to commit ${target}/${path}, so the test will fail in a clone; have the script remove it`,
    );
}

/** People put these into a tree so that git keeps its files. Accepting removes them, because the script did not make them. */
function lostGitRules({ target }: Golden, old: Tree | undefined, fresh: Tree): string[] {
  return ['.gitignore', '.gitattributes']
    .filter((name) => old?.has(name) && !fresh.has(name))
    .map(
      (name) =>
        `${target}/${name} was removed, because the script did not create it; put rules for git in the directory above ${target}`,
    );
}

/** Under Bazel, what is accepted lands in the runfiles and not in the source. */
function onlyInMirror({ target }: Golden, old: Tree | undefined): string[] {
  const [top, names] = old ? [target, [...old.keys()]] : [dirname(target), [basename(target)]];
  const mirrored = names.find((name) => originalOf(top, name) !== `${top}/${name}`);
  const original = mirrored === undefined ? undefined : originalOf(top, mirrored);
  return original === undefined
    ? []
    : [
        `${target} only mirrors the source directory, so ${original} was not updated; run --accept in the source directory`,
      ];
}
