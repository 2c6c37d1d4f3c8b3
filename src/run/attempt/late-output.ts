import type { Failure } from '../../judge/failure.ts';
import type { Test } from '../../suite/plan.ts';
import { decodeBytes } from '../../text/bytes.ts';
import type { AttemptContext } from '../context.ts';

/** What a background child printed after the verdict is never dropped unseen. Under --fail-on-leak it is a leak. */
export function lateOutput(bytes: Buffer, test: Test, { temporaryPaths, ledger }: AttemptContext): Failure[] {
  const [line] = decodeBytes(temporaryPaths.maskBytes(bytes)).trim().split('\n');
  const message = `a background process printed too late to be compared (end the script with wait): ${line}`;
  // A server that a teardown stops may say goodbye.
  const hasTeardown = test.ownHooks.teardowns.length + test.sharedHooks.teardowns.length > 0;
  if (test.settings.failOnLeak && !hasTeardown) return [{ kind: 'fault', message, output: Buffer.alloc(0) }];
  ledger.emit({ kind: 'warning', message: `${test.id}: ${message}` });
  return [];
}
