// What applies to the cram files of a run as a whole: cram's own options, and the fixtures of directory tests.
import { dirname, join, resolve } from 'node:path';
import {
  readCramrc,
  readCramVariable,
  type CramOptions,
  type CramSource,
} from '../../documents/sessions/cram-options.ts';
import { statOrUndefined } from '../../files/paths.ts';
import { directoryTestOf } from '../../suite/session.ts';
import { note, type Context } from '../context.ts';
import type { CommandLine } from '../options/command-line.ts';
import type { DocSettings } from './table.ts';

const FLAGS = { shell: '--shell', shellArguments: '--shell-arg', indent: '--indent', preserveEnv: '--preserve-env' };

export interface CramSuite {
  /** The settings for cram files. */
  readonly settings: DocSettings;
  /** Call this only if the run has cram files. It prints the notes about their options, or throws what is wrong with them. */
  readonly report: (files: readonly string[]) => void;
}

/** As in cram, the command line wins over .cramrc, and $CRAM wins over both. */
export function cramSuite(settings: DocSettings, { assignments, paths }: CommandLine, context: Context): CramSuite {
  let sources: [CramSource | undefined, CramSource];
  try {
    sources = [readCramrc(context.env), readCramVariable(context.env.CRAM ?? '')];
  } catch (error) {
    return {
      settings,
      report() {
        throw error;
      },
    };
  }
  const [file, variable] = sources;
  const typed = (Object.keys(FLAGS) as (keyof CramOptions)[]).filter((key) =>
    assignments.some((each) => each.key === key),
  );
  const merged = {
    ...settings,
    ...file?.options,
    ...Object.fromEntries(typed.map((key) => [key, settings[key]])),
    ...variable.options,
  };
  return {
    settings: merged,
    report(files) {
      const overridden = typed.filter((key) => String(merged[key]) !== String(settings[key]));
      const nearby = file ? [] : [...new Set([...paths, ...files.map(dirname)])].map((path) => join(path, '.cramrc'));
      const unread = context.env.CRAMRC === undefined ? nearby.find((path) => statOrUndefined(path)) : undefined;
      const notes = [
        ...(file?.notes ?? []),
        ...variable.notes,
        ...overridden.map((key) => `$CRAM overrides ${FLAGS[key]}, as it does in cram`),
        ...(unread ? [`${unread} is not read, because it is not in the working directory; name it in $CRAMRC`] : []),
      ];
      for (const message of notes) note(context, message);
    },
  };
}

/** As in dune, the other cram files in `NAME.t/` are data for its `run.t`. One that the user named still runs. */
export function fixturesAmong(files: readonly string[], paths: readonly string[], context: Context): Set<string> {
  const named = new Set(paths.map((path) => resolve(path)));
  const directories = new Set(files.flatMap((file) => directoryTestOf(file) ?? []));
  const isInTest = (path: string): boolean =>
    path !== dirname(path) && (directories.has(dirname(path)) || isInTest(dirname(path)));
  const fixtures = files.filter(
    (file) => !named.has(resolve(file)) && isInTest(directoryTestOf(file) ?? resolve(file)),
  );
  const more = fixtures.length > 1 ? ` and ${fixtures.length - 1} more` : '';
  if (fixtures.length > 0)
    note(
      context,
      `left out ${fixtures[0]}${more}, because files in the directory of a run.t are its data; to run one, name it on the command line`,
    );
  return new Set(fixtures);
}
