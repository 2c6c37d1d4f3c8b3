import kleur from 'kleur';
import { classifyDiff, counterparts, type DiffLine } from '../../compare/diff-lines.ts';
import { markedPieces } from '../changed-words.ts';

// Whether to use colour was settled before this file was loaded.
kleur.enabled = true;

/** This is a Palette. palette.ts checks the type, because importing it here would make an import cycle. */
export const COLOURS = {
  bad: (text: string): string => kleur.bold().red(text),
  good: (text: string): string => kleur.bold().green(text),
  warning: (text: string): string => kleur.yellow(text),
  dim: (text: string): string => kleur.dim(text),
  diff: (texts: readonly string[]): string[] => paintLines(classifyDiff(texts)),
  lines: paintLines,
};

function paintLines(lines: readonly DiffLine[]): string[] {
  const partners = counterparts(lines);
  return lines.map(({ kind, text }, index) => {
    if (kind === 'context') return text;
    if (kind === 'hunk') return kleur.cyan(text);
    if (kind === 'header') return kleur.bold(text);
    if (kind === 'remark') return kleur.yellow(text);
    const pieces = markedPieces(lines, index, partners);
    const marked =
      text.charAt(0) + pieces.map((piece) => (piece.changed ? kleur.inverse(piece.text) : piece.text)).join('');
    return kind === 'removed' ? kleur.red(marked) : kleur.green(marked);
  });
}
