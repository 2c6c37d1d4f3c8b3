import type { Commands } from '../report/translate.ts';
import { shellQuote } from '../text/shell-quote.ts';
import type { CommandLine } from './options/command-line.ts';

export const MOST_NAMED = 3;
/** These change how fast a run is or what it prints, not what the tests do. */
const NOT_REPEATED = ['jobs', 'serial', 'keep', 'only'];

/** The commands that repeat this run for some of its tests. */
export function commandsFor(program: string, { assignments, paths }: CommandLine): Commands {
  const flags = assignments.filter(
    ({ key, option }) =>
      !NOT_REPEATED.includes(key) && (['test', 'suite'].includes(option.reach) || key === 'defaultConfigs'),
  );
  const selection = [...paths, ...assignments.filter(({ key }) => key === 'tests').map(({ word }) => word)];
  const rerun: Commands['rerun'] = (failed) => {
    const named = failed.length > 0 && failed.length <= MOST_NAMED;
    const targets = named
      ? failed.map(({ id }) => (id.startsWith('-') ? `./${id}` : id))
      : [...selection, ...(failed.length > 0 ? ['--failed'] : [])];
    return [program, ...flags.map(({ word }) => word), ...targets].map(shellQuote).join(' ');
  };
  return { rerun, accept: (failed) => `${rerun(failed)} --accept` };
}
