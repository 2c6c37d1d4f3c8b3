import { spawnSync } from 'node:child_process';
import { findProgram } from '../../files/paths.ts';
import { UserError } from '../../text/user-error.ts';
import type { Tools } from './commands.ts';

const CURE = [
  'The system must allow user namespaces. On Debian set kernel.unprivileged_userns_clone=1, and on Ubuntu',
  'kernel.apparmor_restrict_unprivileged_userns=0, with sysctl. A container may need --privileged.',
];

let known: Tools | undefined;

/** Finds the programs that --isolate stands on, and tries them. Throws a UserError with the cause and the cure. */
export function isolationTools(searchPath: string | undefined, net: boolean): Tools {
  if (known) return known;
  if (process.platform !== 'linux') throw new UserError(`--isolate needs Linux, and this is ${process.platform}`);
  const find = (name: string, source: string): string => {
    const path = findProgram(name, `${searchPath ?? ''}:/usr/bin:/bin`);
    if (path === undefined) throw new UserError(`--isolate needs ${name}; install the package ${source}`);
    return path;
  };
  const [bwrap, nsenter, setsid] = [
    find('bwrap', 'bubblewrap'),
    find('nsenter', 'util-linux'),
    find('setsid', 'util-linux'),
  ];
  let refusal = '';
  // In a user namespace, root would lose its hold on other users' files.
  for (const asUser of process.getuid?.() === 0 ? [false, true] : [true]) {
    const flags = [...(asUser ? ['--unshare-user'] : []), ...(net ? ['--unshare-net'] : []), '--unshare-pid'];
    const tried = spawnSync(bwrap, [...flags, '--ro-bind', '/', '/', '--proc', '/proc', '/bin/sh', '-c', ':'], {
      encoding: 'utf8',
    });
    if (tried.status === 0) return (known = { bwrap, nsenter, setsid, asUser });
    refusal = tried.stderr?.trim() || String(tried.error ?? `bwrap exited with ${tried.status}`);
  }
  throw new UserError(`--isolate is refused here: ${refusal}`, { details: CURE });
}
