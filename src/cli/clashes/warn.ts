import type { Plan } from '../../suite/plan.ts';
import { warn, type Context } from '../context.ts';
import type { CommandLine } from '../options/command-line.ts';
import type { Discovered } from '../planning.ts';
import { warningsOf, type RunContext } from './clash.ts';
import { CLASHES } from './table.ts';

/** Says, before a plan is carried out, which of its features won't work together. */
export function warnOfClashes(plan: Plan, found: Discovered, { assignments }: CommandLine, context: Context): void {
  const run: RunContext = {
    run: found.settings,
    plan,
    env: context.env,
    isTyped: (wanted) => assignments.some(({ key }) => key === wanted),
    allTests: () => found.discovery.tests,
  };
  const areDocuments = plan.tests[0]?.document !== undefined;
  const clashes = areDocuments ? CLASHES.filter(({ inDocuments }) => inDocuments) : CLASHES;
  for (const message of warningsOf(clashes, run)) warn(context, message);
}
