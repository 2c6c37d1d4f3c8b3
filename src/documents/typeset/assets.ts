import { extname } from 'node:path';
import { readLimited } from '../../files/content.ts';
import { MIB } from '../../text/units.ts';
import { at, errorAt, placeAt, type Document, type SourceLocation } from '../document.ts';
import { beside, type Warn } from './sources.ts';

const SIZE_LIMIT = 32 * MIB;

const TYPES = new Map([
  ...['png', 'gif', 'jpeg', 'webp', 'avif', 'bmp'].map((name) => [name, `image/${name}`] as const),
  ...['woff', 'woff2', 'ttf', 'otf'].map((name) => [name, `font/${name}`] as const),
  ['jpg', 'image/jpeg'],
  ['svg', 'image/svg+xml'],
]);

export function dataUri(type: string, content: Buffer | string): string {
  return `data:${type};base64,${Buffer.from(content).toString('base64')}`;
}

/** Puts the images and fonts that documents name into the page. */
export class Assets {
  readonly paths: string[] = [];
  readonly #warn: Warn;

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  /** Undefined for what is on the network. */
  embed(address: string, place: SourceLocation): string | undefined {
    if (address.startsWith('data:')) return address;
    if (/^(?:[a-z][\w+.-]*:|\/\/)/i.test(address)) {
      this.#warn(place, `${address} is left out, as the page uses no network`);
      return undefined;
    }
    const name = address
      .replace(/[?#].*/s, '')
      .replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
    const type = TYPES.get(extname(name).slice(1).toLowerCase());
    if (!type) throw errorAt(place, `cannot embed "${name}": its name must end in ${[...TYPES.keys()].join(', ')}`);
    const path = beside(place, name);
    this.paths.push(path);
    return at(place, () => dataUri(type, readLimited(path, SIZE_LIMIT)));
  }

  /** A style sheet that can stand in a style element. */
  styleOf(sheet: Document): string {
    return sheet.text
      .replace(/\/\*[^]*?\*\/|url\(\s*(["']?)(.*?)\1\s*\)/g, (whole, _, address: string | undefined, offset: number) =>
        !address || /^(?:#|data:)/.test(address)
          ? whole
          : `url("${this.embed(address, placeAt(sheet, offset)) ?? 'data:,'}")`,
      )
      .replace(/<\/(?=style)/gi, '<\\/');
  }
}
