import { existsSync } from 'node:fs';
import { actualPath, type Golden, type Part, type Test } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';
import { digestOf } from './digest.ts';
import { readAsProposal, type Proposal } from './evidence.ts';

/** The differences that the user has seen. While cmdtest waits for a key, another run or an editor may change either side. */
export class ShownDifferences {
  readonly #digests = new Map<string, { readonly golden: string | undefined; readonly evidence: string | undefined }>();

  /** To be called as soon as the evidence is written. */
  note(test: Test, part: Part): void {
    const golden = test.golden[part];
    this.#digests.set(golden.target, {
      golden: digestOfGolden(golden, part),
      evidence: digestAt(actualPath(golden), golden, part),
    });
  }

  has(golden: Golden): boolean {
    return this.#digests.has(golden.target);
  }

  clear(): void {
    this.#digests.clear();
  }

  check(proposal: Proposal): void {
    const { golden, part } = proposal;
    const shown = this.#digests.get(golden.target);
    const refusal = (path: string): UserError =>
      new UserError(`${path} has changed since the difference was shown, so nothing was accepted; run the test again`);
    if (shown?.evidence !== digestOf(proposal)) throw refusal(actualPath(golden));
    if (shown.golden !== digestOfGolden(golden, part)) throw refusal(currentPath(golden));
  }
}

function currentPath({ source, target }: Golden): string {
  return source === undefined || existsSync(target) ? target : source;
}

function digestOfGolden(golden: Golden, part: Part): string | undefined {
  return digestAt(currentPath(golden), golden, part);
}

function digestAt(path: string, golden: Golden, part: Part): string | undefined {
  try {
    return digestOf(readAsProposal(path, golden, part));
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
