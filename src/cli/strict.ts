import type { Reporter } from '../report/events.ts';
import type { Notice } from '../text/notice.ts';
import { count } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import type { Settings } from './options/settings.ts';

/**
 * Collects what an ordinary run tolerates and --strict does not. It collects even without --strict, because warnings
 * can come before all options files are read, and one of those may turn it on.
 */
export class StrictViolations {
  readonly warnings = new Set<string>();
  /** They never fail a run, and are kept here only to reach the reports. */
  readonly notes = new Set<string>();
  isStrict = false;
  #skipped: string[] = [];
  #flaky: string[] = [];

  readonly report: Reporter = (event) => {
    if (event.kind === 'warning') this.warnings.add(event.message);
    if (event.kind !== 'test-result') return;
    if (event.test.status === 'skipped') this.#skipped.push(event.test.name);
    if (event.test.status === 'flaky') this.#flaky.push(event.test.name);
  };

  notices(): Notice[] {
    const all = (kind: Notice['kind'], messages: Set<string>): Notice[] =>
      [...messages].map((message) => ({ kind, message }));
    return [...all('warning', this.warnings), ...all('note', this.notes)];
  }

  /** Why --strict fails a run in which no test failed, or undefined if it does not. */
  failureReason(): string | undefined {
    if (!this.isStrict) return undefined;
    const reasons = [
      ...countWithExample(this.#skipped, 'skipped test'),
      ...countWithExample(this.#flaky, 'flaky test'),
      ...(this.warnings.size > 0 ? [count(this.warnings.size, 'warning')] : []),
    ];
    return reasons.length > 0 ? `--strict fails this run for ${reasons.join(', ')}` : undefined;
  }
}

function countWithExample(names: readonly string[], noun: string): string[] {
  return names.length > 0 ? [`${count(names.length, noun)} (${names[0]}${names.length > 1 ? ', ...' : ''})`] : [];
}

const RECORDING_ACTIONS = ['new', 'record', 'accept', 'review'] as const;

/** --strict refuses to record, because a run that rewrites its own expectations proves nothing. */
export function checkStrictRecordsNothing(settings: Settings): void {
  const action = settings.strict && RECORDING_ACTIONS.find((each) => settings[each]);
  if (action)
    throw new UserError(
      `--${action} cannot be used with --strict, which is set on the command line or in a .cmdtestrc; add --no-strict`,
    );
}
