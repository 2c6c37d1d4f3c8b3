import kleur from 'kleur';
import type { Palette } from './palette.ts';

// Whether to use colour was settled before this file was loaded.
kleur.enabled = true;

export const COLOURS: Palette = {
  bad: (text) => kleur.bold().red(text),
  good: (text) => kleur.bold().green(text),
  notable: (text) => kleur.yellow(text),
  faint: (text) => kleur.dim(text),
  diff: (lines) => lines.map(paintDiffLine),
};

function paintDiffLine(line: string, index: number): string {
  if (index < 2) return kleur.bold(line);
  if (line.startsWith('@@')) return kleur.cyan(line);
  if (line.startsWith('-')) return kleur.red(line);
  return line.startsWith('+') ? kleur.green(line) : line;
}
