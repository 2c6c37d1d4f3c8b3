import { readStart } from '../files/content.ts';
import type { Test } from '../suite/plan.ts';
import { decodeTyped } from '../text/typed-text.ts';
import { MIB } from '../text/units.ts';
import { partOf, type Complaint, type Failure } from './failure.ts';

/** The first complaint of the shell that the golden files don't expect. `failures` are the run's other ones. */
export function unexpectedComplaint(
  { golden, verify, subject }: Test,
  complaints: readonly Complaint[],
  failures: readonly Failure[],
): Failure | undefined {
  const isExpected = (complaint: Complaint): boolean => {
    const { source } = golden[complaint.stream];
    // A rewrite may have taken it out on purpose, but then what is left must be right.
    if (source === undefined) return verify === undefined && failures.length === 0;
    if (!failures.some((failure) => partOf(failure) === complaint.stream)) return true;
    const alike = complaints.filter(
      ({ text, step }) => text === complaint.text && step?.heading === complaint.step?.heading,
    );
    return timesExpected(complaint, decodeTyped(readStart(source, 16 * MIB))) >= (complaint.step ? alike.length : 1);
  };
  const complaint = complaints.find((each) => !isExpected(each));
  const script = subject.kind === 'script' ? subject.path : undefined;
  return (
    complaint && {
      kind: 'complaint',
      complaint,
      golden: golden[complaint.stream].source ?? golden[complaint.stream].target,
      script,
    }
  );
}

/** In a transcript it counts only under its own command. */
function timesExpected({ text, step }: Complaint, expected: string): number {
  const parts = step ? expected.split(/^(?=\$ )/m).filter((part) => part.startsWith(`${step.heading}\n`)) : [expected];
  return parts.filter((part) => part.slice(step?.heading.length).includes(text)).length;
}
