import { spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isPublic } from './public-paths.ts';

/** Runs once, before vitest starts its workers, which inherit the environment that it leaves. */
export default function setup(project) {
  // Node parses these certificates as it starts, and no test uses TLS.
  delete process.env.NODE_EXTRA_CA_CERTS;
  // Root runs some tests as another user, who must be able to reach their directories.
  if (process.getuid() === 0) process.env.TMPDIR = [tmpdir(), '/tmp', '/var/tmp'].find(isPublic) ?? tmpdir();

  const shared = mkdtempSync(join(tmpdir(), 'cmdtest-shared-'));
  chmodSync(shared, 0o755);
  mkdirSync(join(shared, 'bytecode'), 0o700);
  project.provide('bytecodeDirectory', join(shared, 'bytecode'));
  bypassPythonShim(join(shared, 'bin'));
  return () => rmSync(shared, { recursive: true });
}

/** Under pyenv or asdf, `python3` is a script that takes many times longer to find Python than Python takes to start. */
function bypassPythonShim(bin) {
  const python = spawnSync('python3', ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' }).stdout?.trim();
  if (!python) return;
  mkdirSync(bin, 0o755);
  symlinkSync(python, join(bin, 'python3'));
  process.env.PATH = `${bin}:${process.env.PATH}`;
}
