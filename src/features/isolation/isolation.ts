import { realpathSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { statOrUndefined } from '../../files/paths.ts';
import { variablesIn, type AttemptContext } from '../../run/context.ts';
import type { OpenSuite } from '../../run/open-suite.ts';
import type { Test } from '../../suite/plan.ts';
import type { Enclosure } from './commands.ts';
import { IsolatedScope } from './isolated-scope.ts';
import { isolationTools } from './tools.ts';

/** `--isolate`: the same place, in namespaces of its own. `isDebugged` leaves the user's shell its job control. */
export async function isolated(
  place: AttemptContext,
  test: Test,
  suite: OpenSuite,
  isDebugged: boolean,
): Promise<AttemptContext> {
  const { settings, dataDir, startDir, srcDir, env, ledger } = place;
  const { caller, supervisor } = suite.host;
  const [net, files] = [settings.isolate.includes('net'), settings.isolate.includes('files')];
  const enclosure: Enclosure = {
    net,
    files: files ? mountsFor(place, test, suite) : undefined,
    processes: !isDebugged,
    cwd: settings.cdDatadir ? dataDir : (startDir ?? srcDir),
  };
  try {
    const holders = supervisor.openScope(ledger.owner, `${dataDir}/..`);
    const scope = await IsolatedScope.open(
      place.scope,
      holders,
      enclosure,
      isolationTools(caller.env.PATH, net),
      NO_VARIABLES,
    );
    // The user's own may be read-only now, or gone.
    const hasOwnTmp = !files || env.shared.TMPDIR === undefined || 'TMPDIR' in env.own;
    return { ...place, scope, env: hasOwnTmp ? env : { ...env, own: { ...env.own, TMPDIR: '/tmp' } } };
  } catch (error) {
    await place.scope.close(false);
    throw error;
  }
}

const NO_VARIABLES = {};

function mountsFor(place: AttemptContext, test: Test, suite: OpenSuite): Enclosure['files'] {
  const { COMMAND: command = '' } = variablesIn(place);
  const { top, template } = suite.directories;
  const needed = [
    place.srcDir,
    test.suite.absolutePath,
    test.each?.input?.path,
    place.settings.command,
    command,
    ...place.settings.paths,
    ...(place.settings.shell ?? []),
    ...(place.settings.wrap ?? []),
    // What setup-once has made and passed on.
    ...Object.values(place.env.own).filter((value) => !value.startsWith(`${dirname(place.dataDir)}/`)),
  ];
  const visible = needed.flatMap((path) => {
    const absolute =
      path && (isAbsolute(path) || path === test.each?.input?.path) ? resolve(place.srcDir, path) : undefined;
    return absolute !== undefined && statOrUndefined(absolute) ? [absolute, realpathSync.native(absolute)] : [];
  });
  const readOnly = (path: string): { path: string; isWritable: boolean } => ({ path, isWritable: false });
  const inTmp = [...new Set(visible)].filter((path) => path.startsWith('/tmp/'));
  const outermost = inTmp.filter((path) => !inTmp.some((other) => path.startsWith(`${other}/`)));
  return [
    ...[...outermost, suite.host.tempDirs.scratch()].map(readOnly),
    // The directory around DATADIR, which a test may remove and make again.
    ...[...new Set([top, dirname(place.dataDir)])].map((path) => ({ path, isWritable: true })),
    readOnly(template),
  ];
}
