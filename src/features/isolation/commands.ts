import { commandWords, type Program } from '../../process/program.ts';

/** What a test's namespaces are to be like. */
export interface Enclosure {
  readonly net: boolean;
  /** If set, all else is read-only and /tmp is empty. A later path wins over an earlier one. */
  readonly files: readonly { readonly path: string; readonly isWritable: boolean }[] | undefined;
  /** Off for a shell that needs job control on a terminal outside. */
  readonly processes: boolean;
  readonly cwd: string;
}

/** The two programs, and whether they need a user namespace to make the others. */
export interface Tools {
  readonly bwrap: string;
  readonly nsenter: string;
  readonly setsid: string;
  readonly asUser: boolean;
}

/** It prints a line when the namespaces are ready, and is then stopped: a test's `pkill sleep` must not end them. */
const HOLD = 'echo ready >&2; while :; do kill -STOP $$; done';

/** The process that keeps the namespaces in being. It writes the id of their first process to stdout, as JSON. */
export function holderOf({ net, files, processes, cwd }: Enclosure, { bwrap, asUser }: Tools): Program {
  const mounts = files
    ? [
        ...['--ro-bind', '/', '/', '--dev-bind', '/dev', '/dev', '--perms', '1777', '--tmpfs', '/dev/shm'],
        ...['--perms', '1777', '--tmpfs', '/tmp'],
        ...files.flatMap(({ path, isWritable }) => [isWritable ? '--bind-try' : '--ro-bind-try', path, path]),
        ...['--dir', cwd],
      ]
    : ['--dev-bind', '/', '/'];
  const argv = [
    ...['bwrap', '--die-with-parent', '--info-fd', '1', ...mounts, '--chdir', cwd],
    ...(asUser ? ['--unshare-user'] : []),
    ...(net ? ['--unshare-net'] : []),
    ...(processes ? ['--unshare-pid', '--proc', '/proc'] : []),
    ...['/bin/sh', '-c', HOLD, 'cmdtest-holder'],
  ];
  return { file: bwrap, argv };
}

/** A program as it is run in the namespaces of process `pid`, in that one's working directory. */
export function within(
  pid: number,
  { file, argv }: Program,
  enclosure: Enclosure,
  tools: Tools,
  leadsSession = false,
): Program {
  const flags = [
    ...['--target', String(pid), '--mount', '--wd', '--preserve-credentials'],
    ...(tools.asUser ? ['--user'] : []),
    ...(enclosure.net ? ['--net'] : []),
    ...(enclosure.processes ? ['--pid'] : []),
  ];
  const session = leadsSession && enclosure.processes ? [tools.setsid] : [];
  return { file: tools.nsenter, argv: ['nsenter', ...flags, '--', ...session, ...commandWords({ file, argv })] };
}
