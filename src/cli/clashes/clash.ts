import type { Environment } from '../../process/launcher.ts';
import type { Plan, Test } from '../../suite/plan.ts';
import type { TestSettings } from '../../suite/settings.ts';
import type { Settings } from '../options/settings.ts';

/** A run that is about to start. */
export interface RunContext {
  readonly run: Settings;
  readonly plan: Plan;
  readonly env: Environment;
  /** Whether the command line has this option, as opposed to an options file. */
  readonly isTyped: (key: keyof Settings) => boolean;
  /** Every test of the suites that were read, selected or not. */
  readonly allTests: () => readonly Test[];
}

/** Two features that don't work together. */
export interface Clash {
  /** Asked of every run, once for all the tests that share their settings, so it must be cheap. */
  readonly when: (settings: TestSettings, context: RunContext) => boolean;
  /** Narrows it down by a test's files. It may read them. */
  readonly where?: (test: Test, context: RunContext) => boolean;
  readonly says: string;
  /** Set if cmdtest-doc's user can bring it about. The other flags and files of its tests are of our own making. */
  readonly inDocuments?: true;
}

/** One warning for each clash that a test of the run meets. It names the first such test. */
export function warningsOf(clashes: readonly Clash[], context: RunContext): string[] {
  const { tests, skips } = context.plan;
  const bySettings = new Map<TestSettings, Test[]>();
  for (const test of tests) {
    if (!skips.has(test) && !bySettings.get(test.settings)?.push(test)) bySettings.set(test.settings, [test]);
  }
  return clashes.flatMap(({ when, where, says }) => {
    const met: Test[] = [];
    bySettings.forEach((group, settings) => {
      if (when(settings, context)) for (const test of group) if (!where || where(test, context)) met.push(test);
    });
    if (met[0] === undefined) return [];
    return `${met[0].id}${met.length > 1 ? ` and ${met.length - 1} more` : ''}: ${says}`;
  });
}
