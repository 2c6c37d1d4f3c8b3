import { TEXT_LIMIT } from '../compare/limits.ts';
import { interruptibly } from '../compare/long-work/interruptibly.ts';
import { deliverSignals, longWork } from '../compare/long-work/stop.ts';
import { isDataPath } from '../compare/masks/names.ts';
import { pathMask, valueMask } from '../compare/masks/values.ts';
import { chunksOf, IN_MEMORY_LIMIT, type Content } from '../files/content.ts';
import { asText } from '../judge/observation.ts';
import type { Scratch } from '../process/scratch.ts';
import { formatSize } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import type { NormaliseContext } from './context.ts';

type TextMask = (bytes: Buffer) => Buffer;

/** What --mask does to a text, if anything. The function numbers values in the order in which it is given them. */
export function masksFor({ settings: { masks }, ownPaths }: NormaliseContext): TextMask | undefined {
  if (masks.every(isDataPath)) return undefined;
  const maskPaths = pathMask(masks.includes('paths') ? ownPaths() : new Map());
  const maskValues = valueMask(masks);
  return (bytes) => Buffer.from(maskValues(maskPaths(bytes.toString('latin1'))), 'latin1');
}

/** Large content goes to a file, some whole lines at a time. */
export async function maskLines(mask: TextMask, content: Content, name: string, scratch: Scratch): Promise<Content> {
  if (Buffer.isBuffer(content) && content.length <= IN_MEMORY_LIMIT) return mask(content);
  const masked = scratch.capture('its output', Infinity);
  let [held, heldSize]: [Buffer[], number] = [[], 0];
  for (const chunk of chunksOf(content)) {
    const cut = chunk.lastIndexOf(0x0a) + 1;
    if (cut > 0) {
      masked.write(mask(Buffer.concat([...held, chunk.subarray(0, cut)])));
      [held, heldSize] = [[], 0];
    }
    held.push(Buffer.from(chunk.subarray(cut)));
    if ((heldSize += chunk.length - cut) > TEXT_LIMIT)
      throw new UserError(`${name} has a line of more than ${formatSize(TEXT_LIMIT)}, the limit for --mask`);
    await deliverSignals();
    if (longWork.stopped) throw new UserError('interrupted');
  }
  masked.write(mask(Buffer.concat(held)));
  if (masked.error !== undefined) throw new UserError(masked.error);
  return masked.content();
}

/** Masks the values at the paths of --mask in stdout, which is what --compare reads. */
export async function maskData(stdout: Content, { settings, warn }: NormaliseContext): Promise<Content> {
  const paths = settings.masks.filter(isDataPath);
  if (paths.length === 0 || settings.compare === undefined) return stdout;
  const ignoresAnsi = settings.ignore.includes('ansi');
  const job = `${settings.compare}-mask` as const;
  const { bytes, missing } = await interruptibly(job, asText(stdout, 'stdout'), paths, ignoresAnsi);
  for (const path of missing) warn(`--mask finds nothing in stdout at ${path}`);
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
