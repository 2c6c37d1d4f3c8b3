import { realpathSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { orUndefined } from '../files/errors.ts';
import { statOrUndefined } from '../files/paths.ts';

interface TestPaths {
  readonly command: string | undefined;
  /** As `$0` spells it. */
  readonly script: string | undefined;
  readonly suite: string;
  readonly cwd: string;
  readonly home: string | undefined;
}

/** The paths that are different in another checkout, each with the name that `--mask paths` gives it. */
export function ownPaths({ command, script, suite, cwd, home }: TestPaths): Map<string, string> {
  const names = new Map<string, string>();
  const paths = { $HOME: home, $ROOT: projectAround(suite) ?? cwd, $SUITEDIR: suite, $COMMAND: command };
  // Where two are the same, the later name wins, because it says more.
  for (const [name, path] of Object.entries(paths)) {
    if (path === undefined || !isAbsolute(path)) continue;
    for (const spelling of [resolve(path), withoutLinks(path)]) if (spelling !== '/') names.set(spelling, name);
  }
  return script === undefined ? names : names.set(script, '$0');
}

function projectAround(directory: string): string | undefined {
  if (statOrUndefined(`${directory}/.git`)) return directory;
  return directory === '/' ? undefined : projectAround(dirname(directory));
}

function withoutLinks(path: string): string {
  return orUndefined(() => realpathSync.native(path)) ?? resolve(path);
}
