import { statOrUndefined } from '../../files/paths.ts';
import { jobsThatFit } from '../../process/open-files.ts';
import type { Holder, Namespaces } from './holder.ts';

/** Making namespaces takes longer than a quick test, so one spare would not be ready in time. */
const SPARES_PER_SLOT = 3;
/** Each spare holds file descriptors, and with many jobs there is no idle core to make it on. */
const MOST_SPARES = 6;
/** Under a lower `ulimit -n`, no holder lives longer than its own test. */
const ENOUGH_FILES = 256;

/** Holders that no test has used. `key` says what they were made for. */
interface Spares {
  readonly key: string;
  readonly holders: Holder[];
}

/**
 * Hands out fresh namespaces. Once two tests in a row have wanted the same ones, those for the next tests are made while
 * the current one runs.
 */
export class Holders {
  readonly #bySlot = new Map<number, Spares>();
  readonly #ending = new Set<Promise<void>>();
  #hasRoom: boolean | undefined;

  async take(slot: number, namespaces: Namespaces, start: () => Holder): Promise<Holder> {
    this.#hasRoom ??= (await jobsThatFit()).limit >= ENOUGH_FILES;
    if (!this.#hasRoom) return start();
    const key = keyOf(namespaces);
    const spares = this.#bySlot.get(slot);
    if (spares?.key !== key) {
      spares?.holders.forEach((holder) => this.#endSoon(holder));
      this.#bySlot.set(slot, { key, holders: [] });
      return start();
    }
    const spare = spares.holders.shift();
    const holder = spare && !spare.hasEnded ? spare : start();
    const wanted = Math.min(SPARES_PER_SLOT, Math.floor(MOST_SPARES / this.#bySlot.size));
    while (spares.holders.length < wanted) spares.holders.push(start());
    return holder;
  }

  /** Ends a holder that a test has used. `mustWait` is set if the test may have left a process in its namespaces. */
  async release(holder: Holder, mustWait: boolean): Promise<void> {
    if (mustWait || !this.#hasRoom) await holder.end();
    else this.#endSoon(holder);
  }

  #endSoon(holder: Holder): void {
    const ending = holder.end().then(() => void this.#ending.delete(ending));
    this.#ending.add(ending);
  }

  async endAll(): Promise<void> {
    for (const { holders } of this.#bySlot.values()) holders.forEach((holder) => this.#endSoon(holder));
    this.#bySlot.clear();
    await Promise.all(this.#ending);
  }
}

/** A mount keeps showing a file that has since been replaced, so the key has the identity of each. */
function keyOf(namespaces: Namespaces): string {
  const identities = namespaces.files?.map(({ path }) => {
    const stats = statOrUndefined(path);
    return stats && [stats.dev, stats.ino];
  });
  return JSON.stringify([namespaces, identities]);
}
