import { isCrash, parseExitFile } from '../compare/exit-code.ts';
import { TEXT_LIMIT } from '../compare/limits.ts';
import { firstDifference, NOTHING, openContent, readLimited, sliceOf, type Content } from '../files/content.ts';
import type { Proposal } from '../golden/evidence.ts';
import { actualPath, STREAMS, type Golden, type Stream, type Test } from '../suite/plan.ts';
import { KIB } from '../text/units.ts';
import { faultFrom, type Failure } from './outcome.ts';
import type { Observation } from './script.ts';

const EXIT_FILE_LIMIT = 4 * KIB;

/** One way in which a test failed, and the golden file that would put it right, if that is all it takes. */
export interface Finding {
  readonly failure: Failure;
  readonly proposal?: Proposal;
}

/** Compares what a script did with its golden files. They are read now, because a setup may have written them. */
export async function judge({ golden }: Test, { output, exitCode }: Observation): Promise<Finding[]> {
  const findings: Finding[] = [];
  const checks = [
    ...STREAMS.map((stream) => () => judgeStream(stream, golden[stream], output[stream])),
    () => judgeExitCode(golden.exit, exitCode),
  ];
  for (const check of checks) {
    try {
      const finding = await check();
      if (finding) findings.push(finding);
    } catch (error) {
      findings.push({ failure: faultFrom(error) });
    }
  }
  return findings;
}

async function judgeStream(part: Stream, golden: Golden, actual: Content): Promise<Finding | undefined> {
  const expected = golden.source === undefined ? NOTHING : openContent(golden.source);
  const offset = firstDifference(expected, actual);
  if (offset === undefined) return undefined;
  const { differenceOf, tooLarge } = await import('../compare/difference.ts');
  const labels = { expected: golden.source ?? golden.target, actual: actualPath(golden) };
  const difference =
    Math.max(expected.length, actual.length) > TEXT_LIMIT
      ? tooLarge(labels, { expected: expected.length, actual: actual.length }, offset)
      : differenceOf(sliceOf(expected), sliceOf(actual), labels);
  return {
    failure: { kind: 'output', part, golden: labels.expected, difference },
    proposal: { part, golden, content: actual, diff: difference.text },
  };
}

function judgeExitCode(golden: Golden, actual: number): Finding | undefined {
  const { source, target } = golden;
  const expected = source === undefined ? 0 : parseExitFile(readLimited(source, EXIT_FILE_LIMIT), source);
  if (actual === expected) return undefined;
  const failure: Failure = { kind: 'exit-code', golden: source ?? target, expected, actual };
  if (isCrash(actual)) return { failure };
  return { failure, proposal: { part: 'exit', golden, content: Buffer.from(`${actual}\n`), diff: undefined } };
}
