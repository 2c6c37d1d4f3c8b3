import { spawn, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { inject, onTestFinished } from 'vitest';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const cmdtest = join(root, 'bin/cmdtest.cjs');
/** The launchers that work on this system. The first is the one that cmdtest chooses. */
export const allLaunchers =
  process.platform === 'linux' && process.env.CMDTEST_LAUNCHER !== 'portable' ? ['native', 'portable'] : ['portable'];
/** The launchers that a feature is tested with. The tests of the launchers themselves always use all of them. */
export const launchers = process.env.CMDTEST_ALL_LAUNCHERS ? allLaunchers : allLaunchers.slice(0, 1);

/** A shell script with these lines. */
export const sh = (...lines) => ['#!/bin/sh', ...lines, ''].join('\n');

/**
 * A temporary working directory, removed when the test ends. `files` maps paths to contents; a path that ends in `/` is
 * a directory, and text that starts with `#!` is made executable.
 */
export function sandbox(files = {}) {
  const top = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'cmdtest-sandbox-')));
  const [dir, tmp] = [join(top, 'work'), join(top, 'tmp')];
  for (const made of [dir, tmp]) fs.mkdirSync(made);
  shareBytecode(join(top, 'cache'));
  onTestFinished(() => remove(top));

  const path = (name) => join(dir, name);
  const env = { ...process.env, TMPDIR: tmp, XDG_CACHE_HOME: join(top, 'cache') };
  for (const name of ['CI', 'FORCE_COLOR', 'NO_COLOR']) delete env[name];

  const box = {
    top,
    dir,
    tmp,
    env,
    path,
    read: (name) => fs.readFileSync(path(name), 'utf8'),
    bytes: (name) => fs.readFileSync(path(name)),
    exists: (name) => fs.existsSync(path(name)),
    list: (name = '.') => fs.readdirSync(path(name)).sort(),
    write(more) {
      for (const [name, content] of Object.entries(more)) {
        fs.mkdirSync(name.endsWith('/') ? path(name) : dirname(path(name)), { recursive: true });
        if (name.endsWith('/')) continue;
        fs.writeFileSync(path(name), content);
        if (typeof content === 'string' && content.startsWith('#!')) fs.chmodSync(path(name), 0o755);
      }
    },
    /** Starts cmdtest, or `program`. `done` resolves to `{ code, signal, stdout, stderr }`. */
    start(args, { program = cmdtest, launcher, env: extra, cwd = '.', input, ...options } = {}) {
      const child = spawn(program, args, {
        cwd: path(cwd),
        env: { ...env, ...(launcher && { CMDTEST_LAUNCHER: launcher }), ...extra },
        stdio: [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'],
        ...options,
      });
      child.stdin?.on('error', () => {}).end(input);
      const printed = { stdout: '', stderr: '' };
      for (const stream of ['stdout', 'stderr']) {
        child[stream]?.setEncoding('utf8').on('data', (text) => (printed[stream] += text));
      }
      const done = new Promise((resolve, reject) => {
        child.on('error', reject).on('close', (code, signal) => resolve({ code, signal, ...printed }));
      });
      return { child, printed, done };
    },
    run: (args, options) => box.start(args, options).done,
  };
  box.write(files);
  return box;
}

/** Without this, every test would pay for cmdtest's first start, which compiles its code and stores the result. */
function shareBytecode(cache) {
  fs.mkdirSync(join(cache, 'cmdtest-ts'), { recursive: true });
  fs.symlinkSync(inject('bytecodeDirectory'), join(cache, 'cmdtest-ts/bytecode'));
}

function remove(directory) {
  try {
    fs.rmSync(directory, { recursive: true, force: true });
  } catch {
    // The test has left a directory that is closed to us, or too deep for Node.
    spawnSync('sh', ['-c', 'chmod -R u+rwx "$0"; rm -rf "$0"', directory]);
  }
}

/** Waits until `condition` gives a true value, and returns that. */
export async function until(condition, what = String(condition)) {
  for (const limit = Date.now() + 30_000; Date.now() < limit; await delay(20)) {
    const value = await condition();
    if (value) return value;
  }
  throw new Error(`gave up waiting for ${what}`);
}

const installed = new Map();

export function isInstalled(program) {
  if (!installed.has(program)) installed.set(program, spawnSync('sh', ['-c', 'command -v "$0"', program]).status === 0);
  return installed.get(program);
}

/** Skips the test unless these programs are installed. The reporter lists the missing ones at the end of the run. */
export function needs(context, ...programs) {
  const missing = programs.filter((program) => !isInstalled(program));
  if (missing.length === 0) return;
  context.task.meta.missingPrograms = missing;
  context.skip(`needs ${missing.join(' and ')}`);
}

/** An environment in which the package's executables are on PATH, as after an install. */
export function withPrograms(box) {
  const bin = join(box.top, 'bin');
  fs.mkdirSync(bin);
  const manifest = JSON.parse(fs.readFileSync(join(root, 'package.json'), 'utf8'));
  for (const [name, path] of Object.entries(manifest.bin)) fs.symlinkSync(join(root, path), join(bin, name));
  return { PATH: `${bin}:${box.env.PATH}` };
}
