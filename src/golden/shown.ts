import { existsSync } from 'node:fs';
import type { Proposal } from '../judge/failure.ts';
import { fingerprintOfProposal } from '../judge/fingerprint.ts';
import { actualPath, type Golden, type Part, type Test } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';
import { readAsProposal } from './evidence.ts';

/** The differences that the user has seen. While cmdtest waits for a key, another run or an editor may change either side. */
export class ShownDifferences {
  readonly #fingerprints = new Map<
    string,
    { readonly golden: string | undefined; readonly evidence: string | undefined }
  >();

  /** To be called as soon as the evidence is written. */
  note(test: Test, part: Part): void {
    const golden = test.golden[part];
    this.#fingerprints.set(golden.target, {
      golden: goldenFingerprint(golden, part),
      evidence: fingerprintAt(actualPath(golden), golden, part),
    });
  }

  has(golden: Golden): boolean {
    return this.#fingerprints.has(golden.target);
  }

  clear(): void {
    this.#fingerprints.clear();
  }

  check(proposal: Proposal): void {
    const { golden, part } = proposal;
    const shown = this.#fingerprints.get(golden.target);
    const refusal = (path: string): UserError =>
      new UserError(`${path} has changed since the difference was shown, so nothing was accepted; run the test again`);
    if (shown?.evidence !== fingerprintOfProposal(proposal)) throw refusal(actualPath(golden));
    if (shown.golden !== goldenFingerprint(golden, part)) throw refusal(currentPath(golden));
  }
}

function currentPath({ source, target }: Golden): string {
  return source === undefined || existsSync(target) ? target : source;
}

function goldenFingerprint(golden: Golden, part: Part): string | undefined {
  return fingerprintAt(currentPath(golden), golden, part);
}

function fingerprintAt(path: string, golden: Golden, part: Part): string | undefined {
  try {
    return fingerprintOfProposal(readAsProposal(path, golden, part));
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
