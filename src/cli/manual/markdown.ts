import { usageOf, type Option, type OptionScope } from '../options/option.ts';
import type { Manual } from './manual.ts';

const FILES: Record<OptionScope, string> = {
  script: '`foo.options`',
  test: 'both',
  suite: '`.cmdtestrc`',
  run: '`.cmdtestrc`',
  'command-line': '',
};

/** A program's options as Markdown tables, for docs/options.md. */
export function markdownReference({ program, operands, groups }: Manual): string {
  const sections = Object.entries(groups).map(
    ([title, options]) =>
      `### ${title}\n\n| flag | meaning | options files |\n| --- | --- | --- |\n${Object.values(options).map(row).join('')}`,
  );
  return [`## ${program} [options] ${operands}\n`, ...sections].join('\n');
}

function row(option: Option<unknown>): string {
  const cells = [
    `\`${usageOf(option)}\``,
    option.help + (option.repeatable ? '; repeatable' : ''),
    FILES[option.reach],
  ];
  return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |\n`;
}
