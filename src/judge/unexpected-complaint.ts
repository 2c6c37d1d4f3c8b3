import { readStart } from '../files/content.ts';
import type { Golden, Test } from '../suite/plan.ts';
import { decodeTyped } from '../text/typed-text.ts';
import { MIB } from '../text/units.ts';
import { partOf, type ShellError, type Failure } from './failure.ts';

/** A complaint of the shell that the golden files don't expect. `failures` are the run's other ones. */
export function unexpectedComplaint(
  { golden, verify, subject }: Test,
  complaints: readonly ShellError[],
  failures: readonly Failure[],
): Failure | undefined {
  const isExpected = (complaint: ShellError): boolean => {
    const { stream, text, step, isErased } = complaint;
    if (isErased) return false;
    const hasMatched = !failures.some((failure) => partOf(failure) === stream);
    const alike = complaints.filter((other) => other.text === text);
    const status = step && /^\[(\d+)\]$/.exec(text)?.[1];
    // Like foo.exit, a step's status is not left to a wildcard or a rewrite.
    if (status && hasMatched) return timesStated(status, textOf(golden[stream])) >= alike.length;
    // A rewrite may have taken it out on purpose, but then what is left must be right.
    if (golden[stream].source === undefined) return verify === undefined && failures.length === 0;
    const times = step ? alike.filter((other) => other.step?.heading === step.heading).length : 1;
    return hasMatched || timesExpected(complaint, golden[stream]) >= times;
  };
  const unexpected = complaints.filter((each) => !isExpected(each));
  // A crash may be excused, so it must not stand for the others.
  const complaint = unexpected.find(({ about }) => about !== 'crash') ?? unexpected[0];
  if (!complaint) return undefined;
  const { source, target } = golden[complaint.stream];
  const script = subject.kind === 'script' ? subject.path : undefined;
  return { kind: 'complaint', complaint, golden: complaint.isErased ? undefined : (source ?? target), script };
}

/** How often a golden file holds a text. In a transcript it counts only under its own command. */
export function timesExpected({ text, step }: Pick<ShellError, 'text' | 'step'>, golden: Golden): number {
  const expected = textOf(golden);
  const parts = step ? expected.split(/^(?=\$ )/m).filter((part) => part.startsWith(`${step.heading}\n`)) : [expected];
  return parts.filter((part) => part.slice(step?.heading.length).includes(text)).length;
}

/** A pattern may name it among others, as in `[{{134|139}}]`. */
function timesStated(status: string, expected: string): number {
  const lines = expected.match(/^\[.*\]\r?$/gm) ?? [];
  return lines.filter((line) => line.split(/\D+/).includes(status)).length;
}

function textOf({ source }: Golden): string {
  return source === undefined ? '' : decodeTyped(readStart(source, 16 * MIB));
}
