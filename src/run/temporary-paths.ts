import { containsBytes, replaceBytes } from '../compare/replace-bytes.ts';
import { chunksOf, excerptOf, type Content } from '../files/content.ts';
import { UserError } from '../text/user-error.ts';
import type { Scratch } from './scratch.ts';

const PLACEHOLDER = Buffer.from('$DATADIR');

/** The paths that change from run to run, and that output shows by their variable's name instead. */
export class TemporaryPaths {
  readonly #needles: readonly Buffer[];
  readonly #shortest: number;

  constructor(dataDirs: readonly string[]) {
    this.#needles = [...new Set(dataDirs)].map((path) => Buffer.from(path));
    this.#shortest = Math.min(...this.#needles.map(({ length }) => length));
  }

  mask(content: Content, scratch: Scratch): Content {
    if (Buffer.isBuffer(content)) return this.maskBytes(content);
    return this.#needles.reduce((source: Content, needle) => {
      if (!containsBytes(chunksOf(source), needle)) return source;
      const masked = scratch.capture('its output', Infinity);
      for (const piece of replaceBytes(chunksOf(source), needle, PLACEHOLDER)) masked.write(piece);
      if (masked.trouble !== undefined) throw new UserError(masked.trouble);
      return masked.content();
    }, content);
  }

  maskBytes(bytes: Buffer): Buffer {
    if (bytes.length < this.#shortest) return bytes;
    const replace = (source: Buffer, needle: Buffer): Buffer =>
      source.includes(needle) ? Buffer.concat([...replaceBytes([source], needle, PLACEHOLDER)]) : source;
    return this.#needles.reduce(replace, bytes);
  }

  /** Enough of an output to show, masked. */
  excerpt(content: Content): Buffer {
    return this.maskBytes(excerptOf(content));
  }
}
