import { closeSync, constants, openSync, readlinkSync, readSync, statSync, writeSync } from 'node:fs';
import { codeOf } from '../../files/errors.ts';
import type { Gate } from './scheduler.ts';

/** What MAKEFLAGS says of a jobserver. */
export interface JobserverOffer {
  /** `R,W` or `fifo:PATH`. Under -j1 there is no pool, and so no address. */
  readonly address: string | undefined;
  /** The N of make's -jN. */
  readonly jobs: number | undefined;
}

/** GNU make's pool of job slots: a pipe with one byte for each. Whoever reads a byte must write the same one back. */
export class Jobserver {
  readonly #fd: number;
  readonly #tokens: Buffer[] = [];

  /** Undefined if it is out of reach, as for a recipe without `+`. */
  static connect(address: string): Jobserver | undefined {
    try {
      const path = address.startsWith('fifo:') ? address.slice('fifo:'.length) : inheritedPipe(address);
      if (path === undefined || !statSync(path).isFIFO()) return undefined;
      // Opened anew, because O_NONBLOCK on an inherited descriptor would change it for make too.
      return new Jobserver(openSync(path, constants.O_RDWR | constants.O_NONBLOCK));
    } catch {
      return undefined;
    }
  }

  private constructor(fd: number) {
    this.#fd = fd;
  }

  get held(): number {
    return this.#tokens.length;
  }

  /** Takes a token if one is free now. */
  take(): boolean {
    const token = Buffer.alloc(1);
    try {
      if (readSync(this.#fd, token) === 0) return false;
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') return false;
      throw error;
    }
    this.#tokens.push(token);
    return true;
  }

  giveBackAllBut(count: number): void {
    for (const token of this.#tokens.splice(count)) writeSync(this.#fd, token);
  }

  close(): void {
    this.giveBackAllBut(0);
    closeSync(this.#fd);
  }
}

/**
 * make names its descriptors even where it has closed them, and Node then uses those numbers for pipes of its own.
 * They are make's only if both are one pipe, which our parent has under the same numbers.
 */
function inheritedPipe(address: string): string | undefined {
  const [, read, write] = /^(\d+),(\d+)$/.exec(address) ?? [];
  if (read === undefined || read === write) return undefined;
  const ends = ['self', process.ppid].flatMap((pid) =>
    [read, write].map((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`)),
  );
  return new Set(ends).size === 1 ? `/proc/self/fd/${read}` : undefined;
}

/** We poll for a token, because a stream that waited on the pipe would read every token in it. */
const RETRY_MS = 20;

/** Adds make's limit to a gate. One item runs in the slot that make gave us, and each further one that `counts` needs a token. */
export function withTokens<T>(gate: Gate<T>, jobserver: Jobserver, counts: (item: T) => boolean): Gate<T> {
  let running = 0;
  let retry: NodeJS.Timeout | undefined;
  let wake = (): void => {};
  const stopWaiting = (): void => {
    clearTimeout(retry);
    retry = undefined;
  };
  return {
    onRoom: (listener) => (wake = listener),
    isFull: () => retry !== undefined || gate.isFull(),
    mayStart(item): boolean {
      if (!gate.mayStart(item)) return false;
      if (!counts(item) || running <= jobserver.held || jobserver.take()) return true;
      retry = setTimeout(() => {
        stopWaiting();
        wake();
      }, RETRY_MS);
      return false;
    },
    started(item): void {
      gate.started(item);
      if (counts(item)) running++;
    },
    finished(item): void {
      gate.finished(item);
      if (counts(item)) running--;
      jobserver.giveBackAllBut(Math.max(0, running - 1));
      stopWaiting();
    },
  };
}
