import { closeSync, openSync, rmSync } from 'node:fs';
import { IN_MEMORY_LIMIT, NOTHING, sliceOf, writeContent, type Content } from '../files/content.ts';
import { reasonOf } from '../files/errors.ts';
import { formatSize, KIB } from '../text/units.ts';

const LATE_LIMIT = 200;
const TAIL_LIMIT = 16 * KIB;

/** Collects one stream: in memory at first, and in a file once it is large. */
export class Capture {
  /** Why capturing stopped early, if it did. */
  error: string | undefined;
  /** The first bytes that arrived after `seal`. */
  late: Buffer | undefined;
  /** The number of bytes that have come, kept or not. */
  received = 0;
  #lateTail: Buffer = NOTHING;
  readonly #name: string;
  readonly #limit: number;
  readonly #spoolPath: () => string;
  #chunks: Buffer[] = [];
  #spool: { readonly path: string; readonly fd: number } | undefined;
  #length = 0;
  #sealed = false;

  constructor(name: string, limit: number, spoolPath: () => string) {
    this.#name = name;
    this.#limit = limit;
    this.#spoolPath = spoolPath;
  }

  /** Returns false, once, for the write that goes over the limit or can't be stored. */
  write(chunk: Buffer): boolean {
    this.received += chunk.length;
    if (this.#sealed) {
      this.#lateTail = Buffer.concat([this.#lateTail, chunk.subarray(-TAIL_LIMIT)]).subarray(-TAIL_LIMIT);
      if (this.error === undefined) this.late ??= Buffer.from(chunk.subarray(0, LATE_LIMIT));
      return true;
    }
    const kept = chunk.subarray(0, this.#limit - this.#length);
    try {
      this.#store(kept);
      this.#length += kept.length;
      if (kept.length === chunk.length) return true;
      this.error = `printed more than ${formatSize(this.#limit)} to ${this.#name} (the limit is --max-output)`;
    } catch (error) {
      this.error = `lost its ${this.#name}: cannot write ${this.#spool?.path ?? 'a temporary file'}: ${reasonOf(error)}`;
    }
    this.seal();
    return false;
  }

  /** What has arrived so far. It stays valid until `discard`. */
  content(): Content {
    if (this.#spool && this.#chunks.length === 0) return { path: this.#spool.path, length: this.#length };
    return this.#chunks.length > 1 ? Buffer.concat(this.#chunks) : (this.#chunks[0] ?? NOTHING);
  }

  /** The last bytes received since offset `from`, including those that arrived after `seal`. */
  tail(from: number): Buffer {
    const size = Math.min(TAIL_LIMIT, this.received - from);
    const early = Math.min(Math.max(size - this.#lateTail.length, 0), this.#length);
    const bytes = Buffer.concat([sliceOf(this.content(), this.#length - early), this.#lateTail]);
    return bytes.subarray(Math.max(bytes.length - size, 0));
  }

  /**
   * Stops storing output, except for a short tail. The pipe stays open, so that a background process gets no SIGPIPE.
   */
  seal(): void {
    if (!this.#sealed && this.#spool) closeSync(this.#spool.fd);
    this.#sealed = true;
  }

  discard(): void {
    this.seal();
    if (this.#spool) rmSync(this.#spool.path, { force: true });
  }

  #store(chunk: Buffer): void {
    if (!this.#spool && this.#length + chunk.length <= IN_MEMORY_LIMIT) {
      this.#chunks.push(Buffer.from(chunk));
      return;
    }
    if (!this.#spool) {
      const path = this.#spoolPath();
      this.#spool = { path, fd: openSync(path, 'wx', 0o600) };
      writeContent(this.#spool.fd, Buffer.concat(this.#chunks));
      this.#chunks = [];
    }
    writeContent(this.#spool.fd, chunk);
  }
}
