import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { isPublic } from './public-paths.ts';
import { root } from './sandbox.ts';

const nobody = 65534;

/**
 * Options for `box.run` under which file permissions count. Root ignores them, so for root this gives the sandbox to
 * `nobody`, with a copy of the package because the checkout may be closed to that user. Call it after writing the files.
 */
export function unprivileged(box) {
  if (process.getuid() !== 0) return {};
  const copy = join(box.top, 'package');
  for (const part of ['package.json', 'bin', 'dist', 'node_modules/koffi', 'node_modules/@koromix']) {
    if (fs.existsSync(join(root, part))) fs.cpSync(join(root, part), join(copy, part), { recursive: true });
  }
  const PATH = pathForNobody(box);
  const { status, stderr } = spawnSync('chown', ['-hR', `${nobody}:${nobody}`, box.top], { encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  box.env.PATH = PATH;
  return { program: join(copy, 'bin/cmdtest.cjs'), uid: nobody, gid: nobody };
}

/** Root's PATH may lead into root's home, and so may Node itself, which is then copied. */
function pathForNobody(box) {
  const directories = box.env.PATH.split(':').filter(isPublic);
  const bin = join(box.top, 'node-for-nobody');
  fs.mkdirSync(bin, { recursive: true });
  fs.rmSync(join(bin, 'node'), { force: true });
  (isPublic(process.execPath) ? fs.symlinkSync : fs.copyFileSync)(process.execPath, join(bin, 'node'));
  return [bin, ...directories].join(':');
}
