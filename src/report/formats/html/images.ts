import type { Description } from '../../describe.ts';
import { markup, type Markup } from './markup.ts';

const SIGNATURES = {
  png: /^\x89PNG\r\n/,
  jpeg: /^\xff\xd8\xff/,
  gif: /^GIF8[79]a/,
  webp: /^RIFF.{4}WEBP/s,
  bmp: /^BM.{4}\0{4}/s,
};

/** The two sides of a binary difference, if either is an image. */
export function images(binary: NonNullable<Description['binary']>): Markup | undefined {
  if (typeOf(binary.expected) === undefined && typeOf(binary.actual) === undefined) return undefined;
  const figures = (['expected', 'actual'] as const).map((side) => {
    const type = typeOf(binary[side]);
    const picture = type
      ? markup`<img alt="the ${side} image" src="data:image/${type};base64,${binary[side].toString('base64')}">`
      : markup`<p>${binary[side].length === 0 ? 'nothing' : 'not an image'}</p>`;
    return markup`<figure><figcaption>${side}</figcaption>${picture}</figure>`;
  });
  return markup`<div class="images">${figures}</div>`;
}

function typeOf(bytes: Buffer): string | undefined {
  const start = bytes.toString('latin1', 0, 16);
  return Object.entries(SIGNATURES).find(([, signature]) => signature.test(start))?.[0];
}
