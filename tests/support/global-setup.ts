import { spawnSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Runs once, before vitest starts its workers. It takes out of the environment what slows each start of a program. */
export default function setup() {
  // Node parses these certificates as it starts, and no test uses TLS.
  delete process.env.NODE_EXTRA_CA_CERTS;
  return bypassPythonShim();
}

/** Under pyenv or asdf, `python3` is a script that takes many times longer to find Python than Python takes to start. */
function bypassPythonShim() {
  const python = spawnSync('python3', ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' }).stdout?.trim();
  if (!python) return undefined;
  const bin = mkdtempSync(join(tmpdir(), 'cmdtest-python-'));
  // Some tests run as another user, who must be able to search all of PATH.
  chmodSync(bin, 0o755);
  symlinkSync(python, join(bin, 'python3'));
  process.env.PATH = `${bin}:${process.env.PATH}`;
  return () => rmSync(bin, { recursive: true });
}
