import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { didYouMean } from '../../text/nearest.ts';
import { encodingOf } from '../../text/typed-text.ts';
import { DataError, type Span } from '../data/canonical.ts';
import { DATA_FORMATS, type DataFormat } from '../data/formats.ts';
import { generalPath, parseDataPath, type DataPath, type PathStep } from './names.ts';

/** `missing` names each path that is not there, with the nearest one that is. */
export type DataMask = (
  bytes: Buffer,
  paths: readonly DataPath[],
  ignoresAnsi: boolean,
) => { readonly bytes: Uint8Array; readonly missing: readonly string[] };

const MAX_CANDIDATES = 5000;
const BOM = '^\ufeff';
const BOM_OR_COLOUR = `${BOM}|\x1b\\[[\\d;]*[mK]`;

export async function loadDataMask(format: DataFormat): Promise<DataMask> {
  const { canonicalise: checkSyntax, walk } = await DATA_FORMATS[format]();
  return (bytes, paths, ignoresAnsi) => {
    const { text, encode } = decode(bytes);
    const ignored = new RegExp(ignoresAnsi ? BOM_OR_COLOUR : BOM, 'g');
    let data = text.replace(ignored, '');
    if (format === 'yaml' && !data.includes('\n')) data = data.replaceAll('\r', '\n');
    try {
      checkSyntax(data);
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      return { bytes, missing: paths.map((path) => `${path} (it is not valid ${format.toUpperCase()})`) };
    }

    const wanted = paths.map((path) => ({ path, steps: parseDataPath(path) ?? [], isFound: false }));
    const spans: Span[] = [];
    const candidates = new Set<string>();
    let seen = 0;
    walk(data, (path, span) => {
      if (seen++ < MAX_CANDIDATES && path.length < 20) candidates.add(generalPath(path));
      const matching = wanted.filter(({ steps }) => leadsTo(steps, path));
      if (matching.length === 0) return;
      for (const each of matching) each.isFound = true;
      while ((spans.at(-1)?.start ?? -1) >= span.start) spans.pop();
      spans.push(span);
    });
    const missing = wanted.flatMap(({ path, isFound }) => (isFound ? [] : path + didYouMean(path, candidates)));
    return { bytes: encode(maskSpans(text, spans, ignored)), missing };
  };
}

function leadsTo(steps: readonly PathStep[], path: readonly (string | number)[]): boolean {
  return steps.length === path.length && steps.every((step, at) => step === null || step === path[at]);
}

/**
 * Replaces each span with `"<masked>"`. The spans must be in order, and their offsets don't count what `ignored`
 * matches.
 */
function maskSpans(text: string, spans: readonly Span[], ignored: RegExp): string {
  const gaps = text.matchAll(ignored);
  let [gap, skipped, done, result] = [gaps.next().value, 0, 0, ''];
  const originalOffset = (offset: number): number => {
    for (; gap && gap.index <= offset + skipped; gap = gaps.next().value) skipped += gap[0].length;
    return offset + skipped;
  };
  for (const { start, end, before = '' } of spans) {
    const from = originalOffset(start);
    result += `${text.slice(done, from)}${before}"<masked>"`;
    done = end > start ? originalOffset(end - 1) + 1 : from;
  }
  return result + text.slice(done);
}

function decode(bytes: Buffer): { text: string; encode: (text: string) => Buffer } {
  const encoding = encodingOf(bytes);
  if (encoding.startsWith('utf-8') || bytes.length % 2 === 1) return { text: decodeBytes(bytes), encode: encodeText };
  const ordered = (units: Buffer): Buffer => (encoding.endsWith('be') ? Buffer.from(units).swap16() : units);
  return { text: ordered(bytes).toString('utf16le'), encode: (text) => ordered(Buffer.from(text, 'utf16le')) };
}
