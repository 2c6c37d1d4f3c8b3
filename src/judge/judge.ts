import { parseExitFile } from '../compare/exit-code.ts';
import { firstDifference, holdsExactly, NOTHING, openContent, readLimited, type Content } from '../files/content.ts';
import type { Golden, Stream, Test } from '../suite/plan.ts';
import { KIB } from '../text/units.ts';
import { failuresOf, type Failure } from './failure.ts';
import type { Expectation, Observation } from './observation.ts';
import { isUnsoundExit } from './soundness.ts';

const EXIT_FILE_LIMIT = 4 * KIB;

export function goldenFilesOf(test: Test): Expectation {
  return { wantsTree: test.golden.after.source !== undefined, judge: (observation) => judge(test, observation) };
}

/** Compares what a script did with its golden files. They are read now, because a setup may have written them. */
function judge(test: Test, observation: Observation): Failure[] | Promise<Failure[]> {
  if (isPlainPass(test, observation)) return [];
  const { output, exitCode, tree } = observation;
  return failuresOf([
    () => judgeStream(test, 'stdout', output.stdout),
    () => judgeStream(test, 'stderr', output.stderr),
    () => judgeExitCode(test, exitCode),
    () => tree && import('./tree.ts').then(({ judgeTree }) => judgeTree(test, tree)),
  ]);
}

/** The usual case, told at little cost. A no says nothing. */
function isPlainPass({ golden, settings }: Test, { output, exitCode, tree }: Observation): boolean {
  const isPlain = exitCode === 0 && golden.exit.source === undefined && !tree && settings.compare === undefined;
  return isPlain && isSame(golden.stdout, output.stdout) && isSame(golden.stderr, output.stderr);
}

function isSame({ source, isPattern }: Golden, actual: Content): boolean {
  return source === undefined
    ? actual.length === 0
    : !isPattern && Buffer.isBuffer(actual) && holdsExactly(source, actual);
}

/** With a verify script, a missing golden file means "not checked". */
function isChecked(test: Test, golden: Golden): boolean {
  return golden.source !== undefined || test.verify === undefined;
}

function judgeStream(test: Test, part: Stream, actual: Content): Promise<Failure | undefined> | undefined {
  const golden = test.golden[part];
  if (!isChecked(test, golden)) return undefined;
  const expected = golden.source === undefined ? NOTHING : openContent(golden.source);
  const isPlain = !golden.isPattern && test.settings.compare === undefined;
  if (isPlain && firstDifference(expected, actual) === undefined) return undefined;
  return import('./stream.ts').then(({ judgeUnequalStream }) => judgeUnequalStream(test, part, expected, actual));
}

function judgeExitCode(test: Test, actual: number): Failure | undefined {
  const golden = test.golden.exit;
  const { source, target } = golden;
  const expected = source === undefined ? 0 : parseExitFile(readLimited(source, EXIT_FILE_LIMIT), source);
  if (actual === expected || !(isChecked(test, golden) || isUnsoundExit(actual))) return undefined;
  const proposal = { part: 'exit', golden, content: Buffer.from(`${actual}\n`), diff: undefined } as const;
  return { kind: 'exit-code', golden: source ?? target, expected, actual, proposal };
}
