import { readStart } from '../files/content.ts';
import type { Test } from '../suite/plan.ts';
import { KIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import { variablesIn, type AttemptContext } from './context.ts';
import type { Listener } from './events.ts';

/** An unset $COMMAND runs nothing, and --accept would record that. */
export function warnOfUnsetCommand(
  { id, subject, session }: Test,
  place: AttemptContext | undefined,
  emit: Listener,
): void {
  if (session || subject.kind !== 'script' || (place && variablesIn(place).COMMAND !== undefined)) return;
  try {
    const text = readStart(subject.path, 64 * KIB).toString('latin1');
    if (/^[^#\n]*\$(?:COMMAND\b|\{COMMAND\})/m.test(text) && !/\bCOMMAND[=:]/.test(text))
      emit({ kind: 'warning', message: `${id}: its script uses $COMMAND, which is not set; name the program with -c` });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
  }
}
