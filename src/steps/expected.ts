// What a golden transcript, a cram file or a console block expects of each step.
import { bareLines } from '../text/lines.ts';

/** The lines that stand under a command. */
export interface ExpectedStep {
  readonly lines: readonly string[];
  /** The statuses that its `[N]` line allows. Empty if it has no such line. */
  readonly statuses: readonly number[];
}

/** The statuses that a line spells out: `[1]`, or in a pattern a choice such as `[{{134|139}}]`. */
export function statusesIn(line: string): number[] {
  const [, one, choice] = /^\[(?:([1-9]\d{0,2})|\{\{(?:\((?:\?:)?)?(\d+(?:\|\d+)*)\)?\}\})\]\s*$/.exec(line) ?? [];
  return (one ?? choice)?.split('|').map(Number) ?? [];
}

export function expectedStep(lines: readonly string[]): ExpectedStep {
  return { lines, statuses: lines.map(statusesIn).findLast(({ length }) => length > 0) ?? [] };
}

/** The steps of a golden transcript, by their `$ ` line. A script may have the same command several times. */
export function parseTranscript(text: string): ReadonlyMap<string, readonly ExpectedStep[]> {
  const steps = new Map<string, ExpectedStep[]>();
  for (const part of text.split(/^(?=\$ )/m)) {
    const [heading = '', ...lines] = bareLines(part);
    const same = steps.get(heading) ?? [];
    same.push(expectedStep(lines));
    steps.set(heading, same);
  }
  return steps;
}

/** Whether a step expects this status or, where there is none, this message of the shell. */
export function expects(step: ExpectedStep, { status, text }: { status?: number; text: string }): boolean {
  return status === undefined ? step.lines.some((line) => line.includes(text)) : step.statuses.includes(status);
}
