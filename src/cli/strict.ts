import type { Reporter } from '../report/events.ts';
import { count } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import type { Settings } from './options/settings.ts';

/** What an ordinary run forgives and --strict does not. Warnings come before the options files are all read. */
export class StrictViolations {
  readonly warnings = new Set<string>();
  isStrict = false;
  #skipped: string[] = [];
  #flaky: string[] = [];

  readonly take: Reporter = (event) => {
    if (event.kind === 'warning') this.warnings.add(event.message);
    if (event.kind !== 'test-result') return;
    if (event.test.status === 'skipped') this.#skipped.push(event.test.name);
    if (event.test.status === 'flaky') this.#flaky.push(event.test.name);
  };

  /** Why a run without failures fails, if it does. */
  objection(): string | undefined {
    if (!this.isStrict) return undefined;
    const reasons = [
      ...described(this.#skipped, 'skipped test'),
      ...described(this.#flaky, 'flaky test'),
      ...(this.warnings.size > 0 ? [count(this.warnings.size, 'warning')] : []),
    ];
    return reasons.length > 0 ? `--strict fails this run for ${reasons.join(', ')}` : undefined;
  }
}

function described(names: readonly string[], noun: string): string[] {
  return names.length > 0 ? [`${count(names.length, noun)} (${names[0]}${names.length > 1 ? ', ...' : ''})`] : [];
}

const RECORDING = ['new', 'accept', 'review'] as const;

/** A run that rewrites what it expects proves nothing. */
export function checkStrictRecordsNothing(settings: Settings): void {
  const action = settings.strict && RECORDING.find((each) => settings[each]);
  if (action) throw new UserError(`--strict, given here or in a .cmdtestrc, refuses --${action}; add --no-strict`);
}
