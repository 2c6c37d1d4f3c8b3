// The generated reference: the man pages and docs/options.md. Neither program loads this at run time.
import manifest from '../../../package.json' with { type: 'json' };
import { usageOf, type Option, type OptionScope } from '../options/option.ts';
import type { Manual } from './manual.ts';

/** A manual as roff, for man(1). The build calls this. */
export function manPage({ program, purpose, operands, introduction, groups, glossaries, seeAlso }: Manual): string {
  const entry = (term: string, meaning: string): string[] => ['.TP', `\\fB${roff(term)}\\fR`, roff(meaning)];
  const lines = [
    `.TH ${program.toUpperCase()} 1 "" "${manifest.name} ${manifest.version}"`,
    // Flags and file names must not be hyphenated.
    '.nh',
    '.ad l',
    '.SH NAME',
    `${roff(program)} \\- ${roff(purpose)}`,
    '.SH SYNOPSIS',
    `\\fB${roff(program)}\\fR [options] ${roff(operands)}`,
    '.SH DESCRIPTION',
    roff(introduction),
    '.SH OPTIONS',
    ...Object.entries(groups).flatMap(([title, options]) => [
      `.SS ${roff(title)}`,
      ...Object.values(options).flatMap((option) =>
        entry(usageOf(option), option.help + (option.repeatable ? '; repeatable' : '')),
      ),
    ]),
    ...Object.entries(glossaries).flatMap(([title, terms]) => [
      `.SH ${title.toUpperCase()}`,
      ...Object.entries(terms).flatMap(([term, meaning]) => entry(term, meaning)),
    ]),
    '.SH SEE ALSO',
    roff(seeAlso),
  ];
  return `${lines.join('\n')}\n`;
}

function roff(text: string): string {
  return text
    .replaceAll('\\', '\\e')
    .replaceAll('-', '\\-')
    .replaceAll("'", '\\(aq')
    .replaceAll('`', '\\(ga')
    .replace(/^\./gm, '\\&.');
}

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
    FILES[option.scope],
  ];
  return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |\n`;
}
