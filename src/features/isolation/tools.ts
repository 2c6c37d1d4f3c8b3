import { spawnSync } from 'node:child_process';
import { findProgram } from '../../files/paths.ts';
import { UserError } from '../../text/user-error.ts';

/**
 * The paths of the programs that --isolate uses. `asUser` is set if they need a user namespace to create the other
 * namespaces.
 */
export interface Tools {
  readonly bwrap: string;
  readonly nsenter: string;
  readonly setsid: string;
  readonly asUser: boolean;
  /** Whether bwrap has `--perms`, which came with 0.5.0. */
  readonly hasPerms: boolean;
}

const HINT = [
  'The system must allow user namespaces. On Debian set kernel.unprivileged_userns_clone=1, and on Ubuntu',
  'kernel.apparmor_restrict_unprivileged_userns=0, with sysctl. A container may need --privileged.',
];

let known: Tools | undefined;

/** Finds the programs that --isolate needs, and checks that they work. Throws a UserError with the cause and a hint. */
export function isolationTools(searchPath: string | undefined, net: boolean): Tools {
  if (known) return known;
  if (process.platform !== 'linux') throw new UserError(`--isolate needs Linux, and this is ${process.platform}`);
  const find = (name: string, source: string, directories = `${searchPath ?? ''}:/usr/bin:/bin`): string => {
    const path = findProgram(name, directories);
    if (path === undefined) throw new UserError(`--isolate needs ${name}; install the package ${source}`);
    return path;
  };
  const [bwrap, nsenter, setsid] = [
    find('bwrap', 'bubblewrap'),
    find('nsenter', 'util-linux'),
    // This one starts inside the namespaces, where a directory of PATH may be hidden.
    find('setsid', 'util-linux', `/usr/bin:/bin:${searchPath ?? ''}`),
  ];
  let reason = '';
  // Root first tries without a user namespace, because in one it would lose its access to other users' files.
  for (const asUser of process.getuid?.() === 0 ? [false, true] : [true]) {
    const flags = [...(asUser ? ['--unshare-user'] : []), ...(net ? ['--unshare-net'] : []), '--unshare-pid'];
    for (const hasPerms of [true, false]) {
      // The probe has the newest flags that a test's bwrap gets, so that an old one is refused here and not in each test.
      const mounts = [
        '--ro-bind-try',
        '/',
        '/',
        ...(hasPerms ? ['--perms', '1777'] : []),
        '--tmpfs',
        '/tmp',
        '--proc',
        '/proc',
      ];
      const probe = spawnSync(bwrap, ['--die-with-parent', ...flags, ...mounts, '/bin/sh', '-c', ':'], {
        encoding: 'utf8',
      });
      if (probe.status === 0) return (known = { bwrap, nsenter, setsid, asUser, hasPerms });
      reason = probe.error ? String(probe.error) : probe.stderr.trim() || `bwrap exited with ${probe.status}`;
    }
  }
  throw new UserError(`--isolate is refused here: ${reason}`, { details: HINT });
}
