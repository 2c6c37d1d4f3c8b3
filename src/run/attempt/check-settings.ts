// Says when --path or --env doesn't do what the user meant.
import { relative, resolve } from 'node:path';
import { statOrUndefined } from '../../files/paths.ts';
import type { AttemptContext } from '../context.ts';

const DATADIR_NAMES = ['$DATADIR', '${DATADIR}'];

/** To be called after the setups, which may make a directory of --path. */
export function warnOfMissingPaths({ settings, log }: AttemptContext): void {
  for (const path of settings.paths)
    if (!statOrUndefined(path)?.isDirectory())
      log.warn(`--path ${path} is not a directory, so commands are found elsewhere on PATH`);
}

/** A literal `$DATADIR` prints just like the real path, so a test that uses it as a directory would pass. */
export function checkLiteralDataDir({ settings, dataDir, startDir, srcDir, log }: AttemptContext): void {
  for (const { name, value = '' } of settings.env) {
    const spelling = DATADIR_NAMES.find((each) => value.includes(each));
    if (spelling === undefined) continue;
    const advice = `have a setup write ${name}=... to $CMDTEST_ENV`;
    log.note(`--env ${name} holds the text ${spelling}, which is not expanded; for the real path, ${advice}`);
    const firstPart = value.slice(value.indexOf(spelling)).split(/[/:\s]/, 1)[0] ?? spelling;
    const made = [startDir ?? srcDir, dataDir]
      .flatMap((directory) => [firstPart, value].map((path) => resolve(directory, path)))
      .find((path) => statOrUndefined(path));
    if (made !== undefined) {
      const shown = made.startsWith(`${dataDir}/`)
        ? `${made.slice(dataDir.length + 1)} in DATADIR`
        : `./${relative(srcDir, made)}`;
      log.warn(`a file named ${shown} has appeared, because --env ${name} is not expanded; remove it, and ${advice}`);
    }
  }
}
