import { TEXT_LIMIT } from '../compare/limits.ts';
import { interruptibly } from '../compare/long-work/interruptibly.ts';
import { deliverSignals, longWork } from '../compare/long-work/stop.ts';
import { isDataPath } from '../compare/masks/names.ts';
import { pathMask } from '../compare/masks/paths.ts';
import { valueMask } from '../compare/masks/values.ts';
import { realCommandIn } from '../features/wrap/wrap.ts';
import { chunksOf, IN_MEMORY_LIMIT, type Content } from '../files/content.ts';
import { asText } from '../judge/as-text.ts';
import { pathIn, variablesIn, type AttemptContext, type Ledger } from '../run/context.ts';
import { ownPaths } from '../suite/own-paths.ts';
import type { Test } from '../suite/plan.ts';
import { formatSize } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';

type TextMask = (bytes: Buffer) => Buffer;

/** A test may be looked at many times, and warns once. */
const warned = new WeakMap<Ledger, Set<string>>();

/** What the kinds of --mask do to the texts of one attempt, if anything. It numbers values in the order of the calls. */
export function masksFor(test: Test, place: AttemptContext): TextMask | undefined {
  const { masks } = place.settings;
  if (masks.every(isDataPath)) return undefined;
  const maskPaths = pathMask(masks.includes('paths') ? pathsOf(test, place) : new Map());
  const maskValues = valueMask(masks);
  return (bytes) => Buffer.from(maskValues(maskPaths(bytes.toString('latin1'))), 'latin1');
}

function pathsOf(test: Test, place: AttemptContext): ReadonlyMap<string, string> {
  const [command, home] = [realCommandIn(place), variablesIn(place).HOME];
  const script = test.subject.kind === 'script' ? pathIn(place, test.subject.path) : undefined;
  return ownPaths({ command, script, suite: test.suite.absolutePath, cwd: place.srcDir, home });
}

/** Large content goes to a file, some whole lines at a time. */
export async function maskLines(
  mask: TextMask,
  content: Content,
  name: string,
  { ledger }: AttemptContext,
): Promise<Content> {
  if (Buffer.isBuffer(content) && content.length <= IN_MEMORY_LIMIT) return mask(content);
  const masked = ledger.scratch.capture('its output', Infinity);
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
export async function maskData(stdout: Content, test: Test, { settings, ledger }: AttemptContext): Promise<Content> {
  const paths = settings.masks.filter(isDataPath);
  if (paths.length === 0 || settings.compare === undefined) return stdout;
  const ignoresAnsi = settings.ignore.includes('ansi');
  const job = `${settings.compare}-mask` as const;
  const { bytes, missing } = await interruptibly(job, asText(stdout, 'stdout'), paths, ignoresAnsi);
  const said = warned.get(ledger) ?? new Set();
  warned.set(ledger, said);
  for (const path of missing) {
    if (!said.has(path))
      ledger.emit({ kind: 'warning', message: `${test.id}: --mask finds nothing in stdout at ${path}` });
    said.add(path);
  }
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
