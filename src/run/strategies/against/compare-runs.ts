import type { Labels } from '../../../compare/diff-sections.ts';
import { differenceOf } from '../../../compare/difference.ts';
import { TEXT_LIMIT } from '../../../compare/limits.ts';
import { programNameHider } from '../../../compare/program-names.ts';
import { compareTrees, type Entry, type Tree } from '../../../compare/tree.ts';
import { firstDifference, NOTHING, sliceOf, type Content } from '../../../files/content.ts';
import { compareStreams } from '../../../judge/comparisons.ts';
import { failuresOf, type Failure } from '../../../judge/failure.ts';
import type { Observation } from '../../../judge/observation.ts';
import { STREAMS, type Stream } from '../../../suite/plan.ts';
import { tolerancesOf, withoutTolerances, type TestSettings } from '../../../suite/settings.ts';

/** How the run of the program under test differs from the reference's. `programs` are their paths. */
export function compareRuns(
  reference: Observation,
  tested: Observation,
  programs: Labels,
  settings: TestSettings,
): Promise<Failure[]> {
  const hideNames = programNameHider([programs.expected, programs.actual]);
  const hidden = (content: Content): Content => (content.length > TEXT_LIMIT ? content : hideNames(sliceOf(content)));
  const hiddenInTree = (tree: Tree): Tree =>
    new Map(
      [...tree].map(([path, entry]): [string, Entry] => [
        path,
        entry.kind === 'file' && entry.bytes.length <= TEXT_LIMIT ? { ...entry, bytes: hideNames(entry.bytes) } : entry,
      ]),
    );

  const checkStream = async (part: Stream): Promise<Failure | undefined> => {
    const [expected, actual] = [reference.output[part], tested.output[part]];
    if (settings.compare === undefined && firstDifference(expected, actual) === undefined) return undefined;
    // No tolerance applies to the status of a step.
    const statusesOf = ({ statusLines = [] }: Observation): string => statusLines.map(({ status }) => status).join();
    const isExact = statusesOf(reference) !== statusesOf(tested) && !settings.ignore.includes('order');
    const rules = isExact ? withoutTolerances(settings) : settings;
    const found = await compareStreams(part, hidden(expected), hidden(actual), programs, rules);
    if (!found) return undefined;
    const explanation = found.difference.explanation?.replaceAll('the golden file', "the reference's output");
    return { kind: 'output', part, golden: undefined, ...found, difference: { ...found.difference, explanation } };
  };
  const checkExit = (): Failure | undefined => {
    const [expected, actual] = [reference.exitCode, tested.exitCode];
    return expected === actual ? undefined : { kind: 'exit-code', golden: undefined, expected, actual };
  };
  const checkTree = (): Failure | undefined => {
    const [expected, actual] = [reference.tree, tested.tree];
    if (actual && 'kind' in actual) return actual;
    if (!actual || !expected || 'kind' in expected) return undefined;
    const difference = compareTrees(
      hiddenInTree(expected),
      hiddenInTree(actual),
      { expected: 'reference', actual: 'tested' },
      tolerancesOf(settings),
      settings.tolerance,
    );
    return difference && { kind: 'output', part: 'after', golden: undefined, difference };
  };
  const checkFeatures = (): Failure[] =>
    (tested.featureOutputs ?? []).flatMap(({ part, content }) => {
      const expected = reference.featureOutputs?.find((each) => each.part === part)?.content() ?? NOTHING;
      const [left, right] = [hideNames(expected), hideNames(content())];
      return left.equals(right)
        ? []
        : { kind: 'output', part, golden: undefined, difference: differenceOf(left, right, programs) };
    });
  return failuresOf([...STREAMS.map((part) => () => checkStream(part)), checkExit, checkTree, checkFeatures]);
}
