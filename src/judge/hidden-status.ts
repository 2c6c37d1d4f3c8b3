import { isCrash } from '../compare/exit-code.ts';
import { GAP } from '../compare/pattern/parse.ts';
import { excerptOf, openContent, sliceOf } from '../files/content.ts';
import { headingOf, type StartedStep } from '../steps/notation.ts';
import type { Test } from '../suite/plan.ts';
import { decodeBytes } from '../text/bytes.ts';
import { decodeTyped } from '../text/typed-text.ts';
import type { Failure } from './failure.ts';
import type { Observation } from './observation.ts';

/**
 * In a transcript's pattern, `...` stands for output and not for a step that failed. `failures` are the run's other
 * ones: where they propose a new pattern, that is the one which must not hide a status.
 */
export function hiddenStatus(
  { golden, subject }: Test,
  { steps = [], output }: Observation,
  failures: readonly Failure[],
): Failure | undefined {
  const { source } = golden.stdout;
  if (source === undefined || subject.kind !== 'script') return undefined;
  // The comparison may have refused these texts for their size, and then they must not be read here.
  if (failures.some(({ kind }) => kind === 'fault')) return undefined;
  const proposal = failures.flatMap((each) => (each.kind === 'output' ? (each.proposal ?? []) : []))[0];
  const pattern = proposal?.part === 'stdout' ? proposal.content : openContent(source);
  const rows = decodeTyped(sliceOf(pattern)).split(/\r?\n/);
  if (!rows.includes(GAP)) return undefined;

  const lines = decodeBytes(sliceOf(output.stdout)).split('\n');
  // A crash has a message of its own.
  for (const status of new Set(steps.flatMap((step) => (step.status && !isCrash(step.status) ? step.status : [])))) {
    const text = `[${status}]`;
    const states = (row: string): boolean => row.trimEnd() === text || /^\[\{\{.*\}\}\]$/.test(row);
    const failed = steps.filter((step) => step.status === status);
    // A rewrite may have taken some out on purpose.
    const shown = Math.min(failed.length, lines.filter((line) => line === text).length);
    if (rows.filter(states).length >= shown) continue;
    const step = failed.find((each) => !rowsOf(each, rows).some(states)) ?? failed.at(-1);
    const message = `${subject.path}:${step?.line} gave status ${status}, which ${GAP} does not stand for; if that is expected, add the line ${text} to ${source}`;
    return { kind: 'fault', message, output: excerptOf(output.stdout) };
  }
  return undefined;
}

function rowsOf(step: StartedStep, rows: readonly string[]): readonly string[] {
  const start = rows.indexOf(headingOf(step));
  const end = rows.findIndex((row, index) => index > start && row.startsWith('$ '));
  return start < 0 ? [] : rows.slice(start, end < 0 ? undefined : end);
}
