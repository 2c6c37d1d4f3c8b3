import { closeSync, fstatSync, openSync, writeSync } from 'node:fs';
import { codeOf, reasonOf, explainingErrors } from '../files/errors.ts';
import { isSameFile, statOrUndefined } from '../files/paths.ts';
import type { Output } from '../report/events.ts';
import { UserError } from '../text/user-error.ts';

/** Why a channel takes no more: its reader has gone, which is no error, or it can't be written. */
type Breakage = { readonly kind: 'closed' } | { readonly kind: 'error'; readonly message: string };

/** A descriptor that is written at once, so that nothing is lost at exit and a closed pipe is noticed where it happens. */
export class Channel implements Output {
  breakage: Breakage | undefined;
  onBreak: (() => void) | undefined;
  readonly fd: number;
  readonly #name: string;

  static toFile(path: string, flags: 'w' | 'a'): Channel {
    return new Channel(
      explainingErrors(`write ${path}`, () => openSync(path, flags)),
      path,
    );
  }

  constructor(fd: number, name: string) {
    this.fd = fd;
    this.#name = name;
  }

  async isTerminal(): Promise<boolean> {
    return fstatSync(this.fd).isCharacterDevice() && (await import('node:tty')).isatty(this.fd);
  }

  /** Whether we were redirected to this file. */
  writesTo(path: string): boolean {
    const ours = fstatSync(this.fd);
    return ours.isFile() && isSameFile(ours, statOrUndefined(path));
  }

  write(text: string): void {
    const bytes = Buffer.from(text);
    for (let written = 0; written < bytes.length && !this.breakage;) {
      try {
        written += writeSync(this.fd, bytes, written);
      } catch (error) {
        if (codeOf(error) === 'EAGAIN') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
        else this.#break(error);
      }
    }
  }

  /** Throws if something could not be written. */
  close(): void {
    explainingErrors(`write ${this.#name}`, () => closeSync(this.fd));
    if (this.breakage?.kind === 'error') throw new UserError(this.breakage.message);
  }

  #break(error: unknown): void {
    // EIO is what a terminal gives once it has hung up.
    const hungUp = codeOf(error) === 'EIO' && fstatSync(this.fd).isCharacterDevice();
    const closed = hungUp || codeOf(error) === 'EPIPE' || codeOf(error) === 'ECONNRESET';
    this.breakage = closed
      ? { kind: 'closed' }
      : { kind: 'error', message: `cannot write ${this.#name}: ${reasonOf(error)}` };
    this.onBreak?.();
  }
}
