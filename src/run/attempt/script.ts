import { faultFrom, type Failure } from '../../judge/failure.ts';
import type { Expectation } from '../../judge/observation.ts';
import { mayPassLater } from '../../judge/soundness.ts';
import type { Test } from '../../suite/plan.ts';
import type { AttemptContext } from '../context.ts';
import type { Attached, Attachment } from './attachment.ts';
import { eventually } from './eventually.ts';
import { observer, snapshot, type Observer } from './observe.ts';
import { verify } from './verify.ts';

/** A script that has run, or could not be started. */
export interface Script {
  readonly observe: Observer;
  /** What the verify script had against it. */
  readonly verifyFailure: Failure | undefined;
  stopListening(): void;
  readonly printedLate: Attached['printedLate'];
  discard(): void;
}

/** Runs the script and, while its files and servers are still there, the verify script. --eventually repeats both. */
export function runAndVerify(
  test: Test,
  expectation: Expectation,
  attachment: Attachment,
  place: AttemptContext,
): Promise<Script> {
  const once = (): Promise<Script> => runOnce(test, expectation.wantsTree, attachment, place);
  const { eventuallyMs } = test.settings;
  return eventuallyMs === 0
    ? once()
    : eventually(once, (script) => mayYetPass(script, expectation), eventuallyMs, place.scope);
}

async function runOnce(test: Test, wantsTree: boolean, attachment: Attachment, place: AttemptContext): Promise<Script> {
  try {
    const attached = await attachment(test, place);
    const tree = wantsTree && attached.ending.kind === 'exited' ? await snapshot(place) : undefined;
    const observe = observer(test, attached, tree, place);
    const verifyFailure = test.verify === undefined ? undefined : await verify(test.verify, await observe(), place);
    return {
      observe,
      verifyFailure,
      printedLate: attached.printedLate,
      stopListening: () => attached.stopListening(),
      discard: () => attached.discard(),
    };
  } catch (error) {
    const fault = faultFrom(error);
    return {
      observe: () => Promise.resolve(fault),
      verifyFailure: undefined,
      printedLate: () => undefined,
      stopListening() {},
      discard() {},
    };
  }
}

async function mayYetPass({ observe, verifyFailure }: Script, expectation: Expectation): Promise<boolean> {
  const observation = await observe();
  const failures = 'kind' in observation ? [observation] : await expectation.judge(observation);
  if (verifyFailure) failures.push(verifyFailure);
  return failures.length > 0 && failures.every(mayPassLater);
}
