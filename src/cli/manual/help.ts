import { usageOf, type Option } from '../options/option.ts';
import type { Manual } from './manual.ts';

const WIDTH = 80;
const COLUMN = 26;

export function helpText({ program, operands, introduction, groups }: Manual): string {
  const sections = Object.entries(groups).map(
    ([title, options]) => `${title}:\n${Object.values(options).map(entry).join('')}`,
  );
  const closing = `Exit status: 0 all passed, 1 something failed, 2 wrong usage or no tests.\nThe manual: man ${program}\n`;
  return [`Usage: ${program} [options] ${operands}\n`, `${introduction}\n`, ...sections, closing].join('\n');
}

function entry(option: Option<unknown>): string {
  const usage = `  ${usageOf(option)}`;
  const indent = `\n${' '.repeat(COLUMN)}`;
  const lines = option.help.match(new RegExp(`\\S.{0,${WIDTH - COLUMN - 1}}(?= |$)`, 'g')) ?? [];
  return `${usage.length + 2 > COLUMN ? usage + indent : usage.padEnd(COLUMN)}${lines.join(indent)}\n`;
}
