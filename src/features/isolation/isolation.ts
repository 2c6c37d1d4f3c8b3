import { realpathSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { statOrUndefined } from '../../files/paths.ts';
import { searchedText } from '../../golden/volatile-output.ts';
import { withVariables, type AttemptContext } from '../../run/context.ts';
import type { Feature } from '../../run/feature.ts';
import type { Test } from '../../suite/plan.ts';
import { Holder, type Namespaces } from './holder.ts';
import { Holders } from './holders.ts';
import { IsolatedScope } from './isolated-scope.ts';
import { isolationTools } from './tools.ts';

const BLOCKED = /Read-only file system|\bEROFS\b|\/tmp\/.{0,300}No such file/;

const holders = new Holders();

export const isolation: Feature = {
  checkPlan(tests, env) {
    const needsNet = tests.some(({ settings }) => settings.isolate.includes('net'));
    isolationTools(env.PATH, needsNet);
  },
  prepare: async (test, context) => ({ context: await isolated(test, context) }),
  acceptNotices: ({ test, golden, fresh }) =>
    test.settings.isolate.includes('files') && BLOCKED.test(searchedText(fresh))
      ? [
          {
            kind: 'warning',
            message: `${golden.target} holds an error that --isolate may have caused: it hides /tmp, and makes the rest read-only`,
          },
        ]
      : [],
  finish: () => holders.endAll().then(() => []),
};

/** The same context, with a scope that has namespaces of its own. */
async function isolated(test: Test, context: AttemptContext): Promise<AttemptContext> {
  const { settings, dataDir, startDir, srcDir, env, owner } = context;
  const { caller, supervisor } = context.services;
  const [net, files] = [settings.isolate.includes('net'), settings.isolate.includes('files')];
  const namespaces: Namespaces = {
    net,
    files: files ? mountsFor(context, test) : undefined,
    // In a PID namespace, the user's shell would have no job control.
    processes: !context.isInteractive,
  };
  const tools = isolationTools(caller.env.PATH, net);
  const start = (): Holder => new Holder(supervisor.openScope(owner, `${dataDir}/..`), namespaces, tools);
  const holder = await holders.take(context.slot, namespaces, start);
  const release = (mustWait: boolean): Promise<void> => holders.release(holder, mustWait);
  const cwd = settings.cdDatadir ? dataDir : startDir === undefined ? srcDir : realpathSync.native(startDir);
  const scope = new IsolatedScope(context.scope, { pid: await holder.pid, namespaces, cwd, release }, tools);
  // The TMPDIR that we inherited may be read-only now, or hidden.
  const needsTmpdir = files && env.shared.TMPDIR !== undefined && !('TMPDIR' in env.own);
  return withVariables({ ...context, scope }, needsTmpdir ? { TMPDIR: '/tmp' } : {});
}

function mountsFor(context: AttemptContext, test: Test): Namespaces['files'] {
  const command = context.env.own.COMMAND ?? context.env.shared.COMMAND;
  const { top, template } = context.suiteDirs;
  const needed = [
    context.srcDir,
    test.suite.absolutePath,
    test.each?.input?.path,
    context.settings.command,
    command,
    ...context.settings.paths,
    ...(context.settings.shell ?? []),
    ...(context.wrapper?.commandLine ?? []),
    // What setup-once has made and passed on.
    ...Object.values(context.env.own).filter((value) => !value.startsWith(`${dirname(context.dataDir)}/`)),
  ];
  const visible = needed.flatMap((path) => {
    const absolute =
      path && (isAbsolute(path) || path === test.each?.input?.path) ? resolve(context.srcDir, path) : undefined;
    return absolute !== undefined && statOrUndefined(absolute) ? [absolute, realpathSync.native(absolute)] : [];
  });
  const readOnly = (path: string): { path: string; isWritable: boolean } => ({ path, isWritable: false });
  const inTmp = [...new Set(visible)].filter((path) => path.startsWith('/tmp/'));
  const outermost = inTmp.filter((path) => !inTmp.some((other) => path.startsWith(`${other}/`)));
  return [
    ...[...outermost, context.services.tempDirs.scratch()].map(readOnly),
    // The directory around DATADIR, which a test may remove and make again.
    ...[...new Set([top, dirname(context.dataDir)])].map((path) => ({ path, isWritable: true })),
    ...(context.writablePaths ?? []).map((path) => ({ path, isWritable: true })),
    readOnly(template),
  ];
}
