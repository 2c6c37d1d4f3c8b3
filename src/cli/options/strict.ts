import { UserError } from '../../text/user-error.ts';
import type { Settings } from './settings.ts';

const RECORDING = ['new', 'accept', 'review'] as const;

/** A run that rewrites what it expects proves nothing. */
export function checkStrictRecordsNothing(settings: Settings): void {
  const action = settings.strict && RECORDING.find((each) => settings[each]);
  if (action) throw new UserError(`--strict, given here or in a .cmdtestrc, refuses --${action}; add --no-strict`);
}
