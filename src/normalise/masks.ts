import { TEXT_LIMIT } from '../compare/limits.ts';
import { interruptibly } from '../compare/long-work/interruptibly.ts';
import { deliverSignals, longWork } from '../compare/long-work/stop.ts';
import { isDataPath } from '../compare/masks/names.ts';
import { jsonPortMask, portMask } from '../compare/masks/port.ts';
import { OLDER_RULES, pathMask, valueMask } from '../compare/masks/values.ts';
import { containsBytes } from '../compare/replace-bytes.ts';
import { chunksOf, IN_MEMORY_LIMIT, type Content } from '../files/content.ts';
import { asText } from '../judge/observation.ts';
import type { Scratch } from '../process/scratch.ts';
import { formatSize } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import type { NormaliseContext, Source } from './context.ts';

type TextMask = (bytes: Buffer) => Buffer;

/** What --mask does to a text, if anything. The function numbers values in the order in which it is given them. */
export function masksFor({ settings: { masks }, ownPaths, maskRules }: NormaliseContext): TextMask | undefined {
  if (masks.every(isDataPath)) return undefined;
  const maskPaths = pathMask(masks.includes('paths') ? ownPaths() : new Map(), maskRules);
  const maskValues = valueMask(masks, maskRules);
  return onBytes((text) => maskValues(maskPaths(text)));
}

/** Replaces the port of --server in a text that holds it. Binary data is left as it is. */
export async function maskPort(content: Content, source: Source, context: NormaliseContext): Promise<Content> {
  const { port, settings, scratch } = context;
  if (port === undefined || !holds(content, String(port)) || holds(content, '\0')) return content;
  const mask = source === 'stdout' && settings.compare === 'json' ? jsonPortMask(port) : portMask(port);
  return maskLines(onBytes(mask), content, source, scratch);
}

/** The context in which output is normalised as 1.1.0 did. Undefined if that makes no difference to these texts. */
export async function olderContextFor(
  texts: readonly Content[],
  context: NormaliseContext,
): Promise<NormaliseContext | undefined> {
  const { port, settings } = context;
  const older: NormaliseContext = { ...context, port: undefined, maskRules: OLDER_RULES, warn() {} };
  if (port !== undefined && texts.some((text) => holds(text, String(port)))) return older;
  const [mask, olderMask] = [masksFor(context), masksFor(older)];
  if (!mask || !olderMask) return undefined;
  for (const text of texts) {
    if (!settings.masks.includes('duration') && !holds(text, '\x1b')) continue;
    for await (const lines of batchesOf(text, 'the output')) if (!mask(lines).equals(olderMask(lines))) return older;
  }
  return undefined;
}

/** Large content goes to a file. */
export async function maskLines(mask: TextMask, content: Content, name: string, scratch: Scratch): Promise<Content> {
  if (Buffer.isBuffer(content) && content.length <= IN_MEMORY_LIMIT) return mask(content);
  const masked = scratch.capture('its output', Infinity);
  for await (const lines of batchesOf(content, name)) masked.write(mask(lines));
  if (masked.error !== undefined) throw new UserError(masked.error);
  return masked.content();
}

/** The content, some whole lines at a time. */
async function* batchesOf(content: Content, name: string): AsyncGenerator<Buffer, void, void> {
  if (Buffer.isBuffer(content) && content.length <= IN_MEMORY_LIMIT) return yield content;
  let [held, heldSize]: [Buffer[], number] = [[], 0];
  for (const chunk of chunksOf(content)) {
    const cut = chunk.lastIndexOf(0x0a) + 1;
    if (cut > 0) {
      yield Buffer.concat([...held, chunk.subarray(0, cut)]);
      [held, heldSize] = [[], 0];
    }
    held.push(Buffer.from(chunk.subarray(cut)));
    if ((heldSize += chunk.length - cut) > TEXT_LIMIT)
      throw new UserError(`${name} has a line of more than ${formatSize(TEXT_LIMIT)}, the limit for --mask`);
    await deliverSignals();
    if (longWork.stopped) throw new UserError('interrupted');
  }
  yield Buffer.concat(held);
}

function onBytes(mask: (text: string) => string): TextMask {
  return (bytes) => Buffer.from(mask(bytes.toString('latin1')), 'latin1');
}

function holds(content: Content, text: string): boolean {
  return containsBytes(chunksOf(content), Buffer.from(text));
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
