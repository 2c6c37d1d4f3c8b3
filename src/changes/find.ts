// Finds the changes of a test: in its differences after a run, or in what is about to be accepted.
import { basename, extname } from 'node:path';
import { editsIn, pathText, type DiffSection } from '../compare/diff-sections.ts';
import { differenceOf, tooLarge } from '../compare/difference.ts';
import { formatExitCode, parseExitFile } from '../compare/exit-code.ts';
import { TEXT_LIMIT } from '../compare/limits.ts';
import { compareTrees } from '../compare/tree.ts';
import { NOTHING, openContent, sliceOf } from '../files/content.ts';
import type { Failure, Proposal } from '../judge/failure.ts';
import { expectedExitCode } from '../judge/judge.ts';
import { isDifference, recordable } from '../judge/soundness.ts';
import { actualPath, FEATURE_PARTS, type Part, type Test } from '../suite/plan.ts';
import { readExpectedTree } from '../suite/read-tree.ts';
import { tolerancesOf } from '../suite/settings.ts';
import { decodeBytes } from '../text/bytes.ts';
import { distinct, type Change, type FoundChange } from './change.ts';
import { changesInText, joinAll, type Replacement } from './lines.ts';
import { withoutTolerated } from './tolerated.ts';

/** The changes of a failed test. Undefined if it is broken, so that its differences say nothing of the program. */
export async function changesOfFailures(test: Test, failures: readonly Failure[]): Promise<Change[] | undefined> {
  const proposals = recordable(failures);
  if (proposals.length > 0) return changesOfProposals(test, proposals);
  if (test.settings.against === undefined || !failures.every(isDifference)) return undefined;
  // Against a reference there is no golden file, and so no proposal.
  return distinct(
    failures.flatMap((failure) => {
      if (failure.kind === 'exit-code') return exitCodeChange(failure.expected, failure.actual);
      return failure.kind === 'output' ? changesInDiff(test, failure.part, failure.difference.sections) : [];
    }),
  );
}

/** What accepting these would change. The golden files must not have been written yet. */
export async function changesOfProposals(test: Test, proposals: readonly Proposal[]): Promise<Change[]> {
  const found: FoundChange[][] = [];
  for (const proposal of proposals) {
    const { part } = proposal;
    if (part === 'exit')
      found.push([
        exitCodeChange(expectedExitCode(test), parseExitFile(sliceOf(proposal.content), actualPath(proposal.golden))),
      ]);
    else found.push(changesInDiff(test, part, proposal.sections ?? (await sectionsOf(test, proposal))));
  }
  return distinct(found.flat());
}

/** For a proposal that was learnt, or read from evidence. */
async function sectionsOf(test: Test, proposal: Proposal): Promise<readonly DiffSection[]> {
  const { golden, settings } = test;
  const { source, target } = golden[proposal.part];
  const labels = { expected: source ?? target, actual: actualPath(proposal.golden) };
  if (proposal.part === 'after') {
    const old = source === undefined ? new Map() : await readExpectedTree(source, test, proposal.tree);
    return compareTrees(old, proposal.tree, labels, tolerancesOf(settings), settings.tolerance)?.sections ?? [];
  }
  const [old, fresh] = [source === undefined ? NOTHING : openContent(source), proposal.content];
  const isLarge = Math.max(old.length, fresh.length) > TEXT_LIMIT;
  return (isLarge ? tooLarge(old, fresh, labels, 0) : differenceOf(sliceOf(old), sliceOf(fresh), labels)).sections;
}

function exitCodeChange(expected: number, actual: number): FoundChange {
  const title = `exit code ${formatExitCode(expected)} -> ${formatExitCode(actual)}`;
  return { key: title, title };
}

function changesInDiff(test: Test, part: Part, sections: readonly DiffSection[]): FoundChange[] {
  // Nobody can read binary data in a digest, so its change is never that of another test.
  const unique = (what: string, hash: string): string => JSON.stringify(['unique', test.name, what, hash]);
  return sections.flatMap((section, at): FoundChange | FoundChange[] => {
    const [previous, next] = [sections[at - 1], sections[at + 1]];
    switch (section.kind) {
      case 'content':
        return [];
      case 'lines':
        return previous?.kind === 'added'
          ? []
          : changesInHunks(test, part, section, previous ? kindOfFile(previous) : part);
      case 'binary':
      case 'too-large': {
        const what = previous && 'path' in previous ? previous.path : part;
        const title = `${what}: ${section.kind === 'binary' ? 'binary data differs' : 'too large for a diff'}`;
        return previous?.kind === 'added' ? [] : { key: unique(what, section.hash), title };
      }
      default: {
        // A new file and its content are one change, so that an empty or wrong one can't pass as the usual one.
        const { hash = '', isBinary = false, isExecutable = false } = section.fresh ?? {};
        const title = pathText(section) + (isExecutable ? ' (executable)' : '');
        const { added } = joinAll(section.kind === 'added' && next?.kind === 'lines' ? replacementsIn(next) : []);
        return { key: isBinary ? unique(title, hash) : JSON.stringify(['path', title, hash]), title, added };
      }
    }
  });
}

/** `*.txt` or `Makefile`, because each test may give the same file another name. */
function kindOfFile(section: DiffSection): string {
  const path = 'path' in section ? section.path : '';
  return extname(path) === '' ? basename(path) : `*${extname(path)}`;
}

function changesInHunks({ settings, session }: Test, part: Part, section: DiffSection, place: string): FoundChange[] {
  const all = replacementsIn(section);
  const [ignore, { tolerance }] = [tolerancesOf(settings), settings];
  const isOfFeature = FEATURE_PARTS.some((each) => each === part);
  // Under --compare the tolerances apply to the data, and not to its text.
  const isExact = isOfFeature || (part === 'stdout' && settings.compare !== undefined);
  const isLoose = (ignore.length > 0 || tolerance !== undefined) && !isExact;
  const untolerated = isLoose ? withoutTolerated(all, ignore, tolerance) : all;
  const hasSteps = isOfFeature || (part === 'stdout' && (settings.transcript || session !== undefined));
  return changesInText(untolerated.length > 0 ? untolerated : all, place, hasSteps);
}

function replacementsIn(section: DiffSection): Replacement[] {
  const decoded = (line: string): string =>
    /[\x80-\xff]/.test(line) ? decodeBytes(Buffer.from(line, 'latin1')) : line;
  return editsIn([section]).map(({ removed, added }) => ({ removed: removed.map(decoded), added: added.map(decoded) }));
}
