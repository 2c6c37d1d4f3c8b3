// Every way of accepting passes each golden file through here, just before it is written.
import type { Tree } from '../compare/tree.ts';
import { openContent, type Content } from '../files/content.ts';
import type { Golden, Part, Test } from '../suite/plan.ts';
import { readTree } from '../suite/read-tree.ts';
import { UserError } from '../text/user-error.ts';
import { earlyEnd } from './early-end.ts';
import type { Proposal } from './evidence.ts';
import { lostGitRules, onlyInMirror, refusedByGit } from './lasting.ts';
import { documentWildcardCautions, wildcardCautions } from './lost-wildcards.ts';
import { newOutput } from './new-output.ts';
import { volatileOutputWarnings } from './volatile-output.ts';

/** A golden file or tree that is about to be replaced. `old` is undefined if there is none that can be read. */
export type Change = { readonly test: Test; readonly golden: Golden } & (
  | { readonly part: Exclude<Part, 'after'>; readonly old: Content | undefined; readonly fresh: Content }
  | { readonly part: 'after'; readonly old: Tree | undefined; readonly fresh: Tree }
);

/** Gives whole warnings, each of which names the file: `change.golden.target`. */
type Caution = (change: Change) => readonly string[];

const CAUTIONS: readonly Caution[] = [
  // One check a line.
  (change) => (change.part === 'after' ? [] : wildcardCautions(change.golden, change.old, change.fresh)),
  (change) => (change.part === 'after' ? refusedByGit(change.golden, change.fresh) : []),
  (change) => (change.part === 'after' ? lostGitRules(change.golden, change.old, change.fresh) : []),
  (change) => onlyInMirror(change.golden, change.part === 'after' ? change.old : undefined),
  (change) => (change.part === 'exit' ? earlyEnd(change.test, change.golden.target, change.fresh) : []),
  ({ test, golden, part, fresh }) =>
    test.session && part === 'stdout' ? documentWildcardCautions(golden, test.session.bytes, fresh) : [],
  // Nothing tells a result that has settled from one that would have changed a moment later.
  ({ test: { settings }, golden, old }) =>
    settings.eventuallyMs > 0 && old !== undefined
      ? [
          `${golden.target} replaces what --eventually waited for; if it means "not ready yet", undo that and wait longer`,
        ]
      : [],
  // A document's prose and commands are its author's, and may well hold a date or a path.
  ({ test, golden, part, fresh }) =>
    volatileOutputWarnings(
      test,
      golden.target,
      test.session && part === 'stdout' ? newOutput(test.session.bytes, fresh) : fresh,
    ),
];

export function cautionsAbout(test: Test, proposal: Proposal): string[] {
  const change = changeOf(test, proposal);
  return CAUTIONS.flatMap((caution) => caution(change));
}

function changeOf(test: Test, proposal: Proposal): Change {
  const { golden } = proposal;
  if (proposal.part !== 'after')
    return { test, golden, part: proposal.part, old: readOld(golden, openContent), fresh: proposal.content };
  const old = readOld(golden, (path) => readTree(path, path, test.settings.maxOutput));
  return { test, golden, part: 'after', old, fresh: proposal.tree };
}

function readOld<T>({ source }: Golden, read: (path: string) => T): T | undefined {
  try {
    return source === undefined ? undefined : read(source);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
