import { hostname, userInfo } from 'node:os';
import { TEXT_LIMIT } from '../compare/limits.ts';
import { interruptibly } from '../compare/long-work/interruptibly.ts';
import { deliverSignals, longWork } from '../compare/long-work/stop.ts';
import { isDataPath, isOwnKind, type Mask, type OwnKind } from '../compare/masks/names.ts';
import { cutAtOwnValues, type Piece } from '../compare/masks/own.ts';
import { jsonPortMask, portMask } from '../compare/masks/port.ts';
import {
  expressionsFor,
  numbering,
  OLDER_RULES,
  pathMask,
  valueMask,
  type LocalNames,
} from '../compare/masks/values.ts';
import { containsBytes } from '../compare/replace-bytes.ts';
import { chunksOf, IN_MEMORY_LIMIT, type Content } from '../files/content.ts';
import { orUndefined } from '../files/errors.ts';
import { asText } from '../judge/observation.ts';
import type { Environment } from '../process/launcher.ts';
import type { Scratch } from '../process/scratch.ts';
import { encodeText } from '../text/bytes.ts';
import { formatSize } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import type { NormaliseContext, Source } from './context.ts';

type TextMask = (bytes: Buffer) => Buffer;

/** What has been put in the place of a path, a port or data by the time that the user's own kinds are searched for. */
const PLACEHOLDERS = String.raw`\$(?:DATADIR|COMMONDIR|FAKEDIR|SUITEDIR|TMPDIR|HOME|ROOT|COMMAND|PORT|0)|<masked>|<number \$PORT>`;
/** Nothing else runs during `Masks.applyNow`, not even a signal's listener. So its time limit is short. */
const BLOCKING_LIMIT_MS = 2000;
const KINDS_OF_1_1: readonly Mask[] = ['paths', 'uuid', 'address', 'time', 'duration'];

/** What --mask does to texts: paths, then the user's own kinds, then the rest. Values are numbered as they come. */
export class Masks {
  readonly #maskPaths: (text: string) => string;
  readonly #maskValues: (text: string) => string;
  readonly #ownKinds: readonly OwnKind[];
  readonly #indivisible: string;
  readonly #numberings = new Map<string, (value: string) => string>();

  constructor({ settings: { masks }, ownPaths, variables, maskRules }: NormaliseContext) {
    const local = masks.includes('user') || masks.includes('host') ? localNames(variables()) : undefined;
    this.#maskPaths = pathMask(masks.includes('paths') ? ownPaths() : new Map(), maskRules);
    this.#maskValues = valueMask(masks, maskRules, local);
    this.#ownKinds = masks.filter(isOwnKind);
    this.#indivisible = [PLACEHOLDERS, ...expressionsFor(masks, maskRules, local).map(([, source]) => source)].join(
      '|',
    );
  }

  async apply(bytes: Buffer): Promise<Buffer> {
    if (this.#ownKinds.length === 0 || bytes.length === 0) return this.#builtIn(bytes);
    const named = onBytes(this.#maskPaths)(bytes);
    return this.#joined(await interruptibly('own-mask', named, this.#ownKinds, this.#indivisible));
  }

  /** For a caller that can't wait. */
  applyNow(bytes: Buffer): Buffer {
    if (this.#ownKinds.length === 0) return this.#builtIn(bytes);
    const named = onBytes(this.#maskPaths)(bytes);
    return this.#joined(cutAtOwnValues(named, this.#ownKinds, this.#indivisible, BLOCKING_LIMIT_MS));
  }

  #builtIn(bytes: Buffer): Buffer {
    return onBytes((text) => this.#maskValues(this.#maskPaths(text)))(bytes);
  }

  #joined(pieces: readonly Piece[]): Buffer {
    const texts = pieces.map((piece) => {
      if (typeof piece === 'string') return piece;
      const number = this.#numberings.get(piece.name) ?? numbering(piece.name);
      this.#numberings.set(piece.name, number);
      return number(piece.value);
    });
    return onBytes(this.#maskValues)(encodeText(texts.join('')));
  }
}

/** Undefined if no mask applies to text. */
export function masksFor(context: NormaliseContext): Masks | undefined {
  return context.settings.masks.every(isDataPath) ? undefined : new Masks(context);
}

/** A program may ask the system for these names, or read the variables. */
function localNames({ USER = '', LOGNAME = '' }: Environment): LocalNames {
  // In a container, the user may have no entry in /etc/passwd.
  const account = orUndefined(() => userInfo().username) ?? '';
  const host = hostname();
  return { user: [account, USER, LOGNAME], host: [host, host.replace(/\..*/, '')] };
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
  const hasPort = port !== undefined && texts.some((text) => holds(text, String(port)));
  // No golden file of 1.1.0 was recorded with a mask that came later.
  if (!settings.masks.every((mask) => isDataPath(mask) || KINDS_OF_1_1.includes(mask)))
    return hasPort ? { ...context, port: undefined, warn() {} } : undefined;
  const older: NormaliseContext = { ...context, port: undefined, maskRules: OLDER_RULES, warn() {} };
  if (hasPort) return older;
  const [mask, olderMask] = [masksFor(context), masksFor(older)];
  if (!mask || !olderMask) return undefined;
  for (const text of texts) {
    if (!settings.masks.includes('duration') && !holds(text, '\x1b')) continue;
    for await (const lines of batchesOf(text, 'the output'))
      if (!mask.applyNow(lines).equals(olderMask.applyNow(lines))) return older;
  }
  return undefined;
}

/** Large content goes to a file. */
export async function maskLines(
  mask: (bytes: Buffer) => Buffer | Promise<Buffer>,
  content: Content,
  name: string,
  scratch: Scratch,
): Promise<Content> {
  if (Buffer.isBuffer(content) && content.length <= IN_MEMORY_LIMIT) return mask(content);
  const masked = scratch.capture('its output', Infinity);
  for await (const lines of batchesOf(content, name)) masked.write(await mask(lines));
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
