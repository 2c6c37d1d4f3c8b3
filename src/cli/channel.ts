import { closeSync, fstatSync, openSync, writeSync } from 'node:fs';
import { codeOf, reasonOf, explainingErrors } from '../files/errors.ts';
import { isSameFile, statOrUndefined } from '../files/paths.ts';
import type { Writer } from '../report/events.ts';
import { UserError } from '../text/user-error.ts';

/** Why a channel accepts no more output: its reader has gone, which is not an error, or a write failed. */
type WriteFailure = { readonly kind: 'closed' } | { readonly kind: 'error'; readonly message: string };

/**
 * A file descriptor that is written synchronously, so that no output is lost at exit and a closed pipe is noticed at
 * once.
 */
export class Channel implements Writer {
  breakage: WriteFailure | undefined;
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
    // node:tty takes a tenth of a short run to load, so the usual other cases are ruled out first.
    const stats = fstatSync(this.fd);
    const mayBeTerminal = stats.isCharacterDevice() && stats.rdev !== statOrUndefined('/dev/null')?.rdev;
    return mayBeTerminal && (await import('node:tty')).isatty(this.fd);
  }

  /** Whether this descriptor is redirected to the file at `path`. */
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
