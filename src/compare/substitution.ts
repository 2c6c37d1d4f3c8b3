// Applies --replace. The Substitution type and its parser are in parse-substitution.ts.
import { decodeBytes, encodeText } from '../text/bytes.ts';
import { bareLines } from '../text/lines.ts';
import { formatSize, KIB, MIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import type { Substitution } from './parse-substitution.ts';
import { TIME_LIMIT_MS, withinTimeLimit } from './time-limit.ts';

const LONG_LINE = 64 * KIB;
const BYTES_PER_LIMIT = 16 * MIB;
const LARGEST_RESULT = 256 * MIB;
const PARTS_PER_CHUNK = 4096;
/** The only uses of `$` that parseSubstitution leaves in a replacement. */
const REFERENCE = /(\$(?:[$&]|\d\d|<[^<>]*>))/;

/** Applies each substitution in turn to every match of each line. */
export function applySubstitutions(
  bytes: Buffer,
  substitutions: readonly Substitution[],
  limitMs = TIME_LIMIT_MS,
): Buffer {
  if (substitutions.length === 0 || bytes.length === 0) return bytes;
  let current = '';
  let length = 0;
  const rewrite = (text: string, substitution: Substitution): string => {
    current = substitution.text;
    const regex = new RegExp(substitution.source, substitution.flags);
    let room = LARGEST_RESULT;
    const lines = bareLines(text).map((line) => {
      length = line.length;
      const result =
        length > LONG_LINE
          ? replaceInLong(line, regex, substitution, room)
          : line.replace(regex, substitution.replacement);
      if ((room -= result.length) < 0) throw tooMuch(substitution);
      return result;
    });
    return lines.join('\n') + (text.endsWith('\n') ? '\n' : '');
  };
  const text = decodeBytes(bytes);
  const describe = (): string => `--replace '${current}'`;
  const advice = (): string | undefined =>
    length > LONG_LINE ? `a line of ${length} characters is too long for this expression; use --filter` : undefined;
  const allowedMs = limitMs * (1 + Math.floor(bytes.length / BYTES_PER_LIMIT));
  return encodeText(withinTimeLimit(() => substitutions.reduce(rewrite, text), describe, allowedMs, advice));
}

/**
 * Does the same as String.prototype.replace in less memory. That method keeps tens of bytes for every match until it
 * has found the last.
 */
function replaceInLong(line: string, regex: RegExp, substitution: Substitution, room: number): string {
  const template = substitution.replacement.split(REFERENCE).flatMap((part) => (part === '' ? [] : expanderOf(part)));
  const chunks: string[] = [];
  let [chunk, parts, done] = ['', 0, 0];
  for (let match = regex.exec(line); match; match = regex.exec(line)) {
    chunk += line.slice(done, match.index);
    for (const expand of template) chunk += expand(match);
    done = regex.lastIndex;
    if (match[0] === '') regex.lastIndex += regex.unicode && (line.codePointAt(done) ?? 0) > 0xffff ? 2 : 1;
    if (chunk.length > room) throw tooMuch(substitution);
    if (++parts % PARTS_PER_CHUNK > 0) continue;
    room -= chunk.length;
    // `join` copies the text into a flat string, which frees the chain of pieces that V8 made for `+`.
    chunks.push([chunk.slice(0, 1), chunk.slice(1)].join(''));
    chunk = '';
  }
  return [...chunks, chunk, line.slice(done)].join('');
}

function expanderOf(part: string): (match: RegExpExecArray) => string {
  if (!part.startsWith('$')) return () => part;
  if (part === '$$') return () => '$';
  if (part.startsWith('$<')) return (match) => match.groups?.[part.slice(2, -1)] ?? '';
  const group = part === '$&' ? 0 : Number(part.slice(1));
  return (match) => match[group] ?? '';
}

function tooMuch({ text }: Substitution): UserError {
  return new UserError(`--replace '${text}' makes more than the limit of ${formatSize(LARGEST_RESULT)}`);
}
