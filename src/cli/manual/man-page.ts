import manifest from '../../../package.json' with { type: 'json' };
import { usageOf } from '../options/option.ts';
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
