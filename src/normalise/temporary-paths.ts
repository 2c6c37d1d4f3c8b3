import { containsBytes, replaceBytes } from '../compare/replace-bytes.ts';
import { chunksOf, excerptOf, type Content } from '../files/content.ts';
import type { Scratch } from '../process/scratch.ts';
import { UserError } from '../text/user-error.ts';

/** Paths that change from run to run, and that output shows by their variable's name instead. */
export class TemporaryPaths {
  readonly #paths: readonly { readonly needle: Buffer; readonly name: Buffer }[];
  readonly #names: Readonly<Record<string, string>>;
  readonly #shortest: number;

  /** From each path to its name. */
  constructor(names: Readonly<Record<string, string>>) {
    this.#paths = Object.entries(names).map(([path, name]) => ({ needle: Buffer.from(path), name: Buffer.from(name) }));
    this.#names = names;
    this.#shortest = Math.min(...this.#paths.map(({ needle }) => needle.length));
  }

  with(more: Readonly<Record<string, string>>): TemporaryPaths {
    return new TemporaryPaths({ ...this.#names, ...more });
  }

  /** These paths, with others that are replaced first. */
  after(names: Readonly<Record<string, string>>): TemporaryPaths {
    const own = this.#paths.map(({ needle, name }) => [needle.toString(), name.toString()] as const);
    return new TemporaryPaths({ ...names, ...Object.fromEntries(own) });
  }

  areIn(content: Content): boolean {
    return (
      content.length >= this.#shortest && this.#paths.some(({ needle }) => containsBytes(chunksOf(content), needle))
    );
  }

  mask(content: Content, scratch: Scratch): Content {
    if (Buffer.isBuffer(content)) return this.maskBytes(content);
    return this.#paths.reduce((source: Content, { needle, name }) => {
      if (!containsBytes(chunksOf(source), needle)) return source;
      const masked = scratch.capture('its output', Infinity);
      for (const piece of replaceBytes(chunksOf(source), needle, name)) masked.write(piece);
      if (masked.error !== undefined) throw new UserError(masked.error);
      return masked.content();
    }, content);
  }

  maskBytes(bytes: Buffer): Buffer {
    if (bytes.length < this.#shortest) return bytes;
    return this.#paths.reduce(
      (source, { needle, name }) =>
        source.includes(needle) ? Buffer.concat([...replaceBytes([source], needle, name)]) : source,
      bytes,
    );
  }

  /** Enough of an output to show, masked. */
  excerpt(content: Content): Buffer {
    return this.maskBytes(excerptOf(content));
  }
}
