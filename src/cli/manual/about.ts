import manifest from '../../../package.json' with { type: 'json' };
import { usageOf, type Option } from '../options/option.ts';
import type { Settings } from '../options/settings.ts';
import { completionScript } from './completion.ts';
import { offeredGroups, type Manual } from './manual.ts';

/** The answer to -h, --help, --completion or --version. */
export function about(
  { help, completion }: Pick<Settings, 'help' | 'completion'>,
  argv: readonly string[],
  manual: Manual,
): string {
  if (help) return argv.includes('--help') ? helpText(manual) : shortHelpText(manual);
  return completion ? completionScript(completion, manual) : `${manifest.version}\n`;
}

const WIDTH = 80;
const COLUMN = 27;

/** For -h: one screen, for a newcomer. */
function shortHelpText(manual: Manual): string {
  const { glossaries, options } = manual.short;
  return page(manual, [
    ...Object.entries(glossaries).map(([title, terms]) => section(title, Object.entries(terms))),
    section('Everyday flags', options.map(termOf)),
    `The other flags, by task: ${manual.program} --help\n`,
  ]);
}

/** For --help: the flags by task. */
function helpText(manual: Manual): string {
  return page(manual, [
    ...offeredGroups(manual).map(({ title, options }) => section(title, options.map(termOf))),
    `Exit status: 0 all passed, 1 something failed, 2 wrong usage or no tests.\nThe manual: man ${manual.program}\n`,
  ]);
}

function page({ program, operands, introduction }: Manual, sections: readonly string[]): string {
  return [`Usage: ${program} [options] ${operands}\n`, `${introduction}\n`, ...sections].join('\n');
}

function termOf(option: Option<unknown>): [string, string] {
  return [usageOf(option), option.help];
}

function section(title: string, terms: readonly [string, string][]): string {
  return `${title}:\n${terms.map(([term, meaning]) => entry(`  ${term}`, meaning)).join('')}`;
}

function entry(term: string, meaning: string): string {
  const indent = `\n${' '.repeat(COLUMN)}`;
  const lines = meaning.match(new RegExp(`\\S.{0,${WIDTH - COLUMN - 1}}(?= |$)`, 'g')) ?? [];
  return `${term.length + 2 > COLUMN ? term + indent : term.padEnd(COLUMN)}${lines.join(indent)}\n`;
}
