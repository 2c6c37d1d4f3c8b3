// Patches as `git diff --binary` writes them. They are always valid UTF-8, because any other content counts as binary.
import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { NOTHING } from '../files/content.ts';
import { encodeText } from '../text/bytes.ts';
import { hunkText } from './diff-sections.ts';
import { hunksBetween } from './hunks.ts';
import { fitsInPatch, modeLines, stepsOf, type Edit, type Version } from './patch.ts';

const BASE85 = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~';
/** A line of binary data starts with one of these, which says how many bytes it holds. */
const LINE_LENGTHS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

export function gitPatch(edits: readonly Edit[]): string {
  return edits.flatMap(stepsOf).map(filePatch).join('');
}

function filePatch(edit: Edit): string {
  const { name, before, after } = edit;
  const [oldName, newName] = [quoted(`a/${name}`), quoted(`b/${name}`)];
  const header = `diff --git ${oldName} ${newName}\n${modeLines(edit)}`;
  const [old, fresh] = [before?.bytes ?? NOTHING, after?.bytes ?? NOTHING];
  if (old.equals(fresh)) return header;
  if (!fitsInPatch(edit) || !isUtf8(old) || !isUtf8(fresh))
    return `${header}index ${blobId(before)}..${blobId(after)}\nGIT binary patch\nliteral ${fresh.length}\n${base85(deflateSync(fresh))}\n`;
  const hunks = Buffer.from(hunksBetween(old, fresh).map(hunkText).join(''), 'latin1').toString();
  return `${header}--- ${before ? oldName : '/dev/null'}\n+++ ${after ? newName : '/dev/null'}\n${hunks}`;
}

function quoted(name: string): string {
  if (/^[!#-[\]-~]+$/.test(name)) return name;
  const octal = (byte: string): string => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return `"${encodeText(name)
    .toString('latin1')
    .replace(/[^ !#-[\]-~]/g, octal)}"`;
}

/** Git applies binary data only to the very content that the patch was made from. */
function blobId(version: Version | undefined): string {
  if (!version) return '0'.repeat(40);
  return createHash('sha1').update(`blob ${version.bytes.length}\0`).update(version.bytes).digest('hex');
}

function base85(bytes: Buffer): string {
  const lines: string[] = [];
  for (let start = 0; start < bytes.length; start += LINE_LENGTHS.length) {
    const piece = bytes.subarray(start, start + LINE_LENGTHS.length);
    const padded = Buffer.concat([piece], Math.ceil(piece.length / 4) * 4);
    const characters = [LINE_LENGTHS.charAt(piece.length - 1)];
    for (let at = 0; at < padded.length; at += 4) {
      const group = padded.readUInt32BE(at);
      for (let place = 4; place >= 0; place--) characters.push(BASE85.charAt(Math.floor(group / 85 ** place) % 85));
    }
    lines.push(`${characters.join('')}\n`);
  }
  return lines.join('');
}
