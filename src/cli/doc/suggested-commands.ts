import type { SuggestedCommands } from '../../report/translate.ts';
import type { Test } from '../../suite/plan.ts';
import { namesOf } from '../../suite/select.ts';
import type { Context } from '../context.ts';
import type { CommandLine } from '../options/command-line.ts';
import { areRemembered, flagWords, MOST_NAMED, pasteable } from '../suggested-commands.ts';
import { isShared } from './table.ts';

/** `all` is every test that was read. */
export function commandsFor(
  context: Context,
  { assignments, paths }: CommandLine,
  all: readonly Test[],
): SuggestedCommands {
  const kept = assignments.filter(({ key, option }) => (isShared(key) ? option.reach === 'test' : key !== 'scenarios'));
  // Another machine remembers nothing of a shard, and --run has hidden scenarios that may be remembered.
  const seesAll = !assignments.some(({ key }) => key === 'shard' || key === 'scenarios');
  const choose = (failed: readonly Test[]): string[] => {
    // Scenarios that share their files may need those before them.
    if (failed.some(({ suite }) => suite.settings.sharedDatadir))
      return assignments.filter(({ key }) => key === 'except').map(({ word }) => word);
    if (failed.length > MOST_NAMED && seesAll && areRemembered(failed, all, context)) return ['--failed'];
    const wanted = new Set(failed);
    const ofOthers = new Set(all.filter((test) => !wanted.has(test)).flatMap(namesOf));
    return failed.flatMap(({ id, name }) => ['-t', asGlob(paths.length > 1 || ofOthers.has(name) ? id : name)]);
  };
  const rerun = (failed: readonly Test[]): string => {
    const operands = paths.some((path) => path.startsWith('-'))
      ? [...choose(failed), '--', ...paths]
      : [...paths, ...choose(failed)];
    return [context.program, ...flagWords(kept, context.env), ...operands.map(pasteable)].join(' ');
  };
  const flags = flagWords(kept, context.env);
  const ofFiles = (failed: readonly Test[], ...more: string[]): string =>
    [
      context.program,
      ...more,
      ...flags,
      ...failed.map(({ id }) => pasteable(id.startsWith('-') ? `./${id}` : id)),
    ].join(' ');
  return {
    rerun: (failed) =>
      failed.length > 0 && failed.length <= MOST_NAMED && failed.every(({ session }) => session)
        ? ofFiles(failed)
        : rerun(failed),
    accept: (failed) => ofFiles(failed, '--accept'),
  };
}

function asGlob(text: string): string {
  return /[*?[{]/.test(text) ? text.replace(/[*?[\]{}()|+\\"]/g, '\\$&') : text;
}
