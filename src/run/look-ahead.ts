import { now } from '../process/deadline.ts';
import { programFor, type Program } from '../process/program.ts';
import type { Test } from '../suite/plan.ts';

/** After a test that took longer, the saving is nothing, and someone may have edited the script. */
const FRESH_MS = 20;

/** Reads the `#!` line of the next test while this one is running. */
export class LookAhead {
  #ready: { readonly path: string; readonly program: Program; readonly at: number } | undefined;

  prepare({ subject, sharedHooks, ownHooks, settings }: Test): void {
    if (subject.kind !== 'script' || sharedHooks.setups.length + ownHooks.setups.length > 0 || settings.cdDatadir)
      return;
    try {
      this.#ready = { path: subject.path, program: programFor(subject.path, []), at: now() };
    } catch {
      // The test will say what is wrong, if it still is.
    }
  }

  /** What was prepared holds for the very next launch only, as any other may have changed the script. */
  take(path: string): Program | undefined {
    const ready = this.#ready;
    this.#ready = undefined;
    return ready?.path === path && now() - ready.at < FRESH_MS ? ready.program : undefined;
  }
}
