import { readStart } from '../files/content.ts';
import type { Test } from '../suite/plan.ts';
import { decodeTyped } from '../text/typed-text.ts';
import { MIB } from '../text/units.ts';
import { partOf, type Complaint, type Failure } from './failure.ts';

/** The first complaint of the shell that the golden files don't expect. `failures` are the run's other ones. */
export function unexpectedComplaint(
  { golden, verify }: Test,
  complaints: readonly Complaint[],
  failures: readonly Failure[],
): Failure | undefined {
  const isExpected = ({ stream, text }: Complaint): boolean => {
    const { source } = golden[stream];
    // A rewrite may have taken it out on purpose, but then what is left must be right.
    if (source === undefined) return verify === undefined && failures.length === 0;
    return (
      !failures.some((failure) => partOf(failure) === stream) || decodeTyped(readStart(source, MIB)).includes(text)
    );
  };
  const complaint = complaints.find((each) => !isExpected(each));
  return complaint && { kind: 'complaint', complaint, golden: golden[complaint.stream].target };
}
