import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needs, sandbox } from '../support/sandbox.ts';
import { draw, patience, times } from '../support/soak.ts';
import { isBroken, rounds, writeSuite } from './random-suite.ts';

/** The warnings that say why a test may fail later. They excuse only the tests that they name. */
const EXCUSES = /--mask paths|\bgit\b|\blinks?\b/;
const PASSING = ['passed', 'accepted', 'flaky'];

for (const [index, round] of draw(rounds, times(3, Number(process.env.SOAK_ROUNDS ?? 400))).entries()) {
  test(`what is accepted passes in a clone, and nothing else changes: round ${index}.`, patience, async (context) => {
    needs(context, 'git');
    const box = sandbox();
    writeSuite(box, round);
    const before = snapshot(box.dir);
    shell(box, 'git init -q --template=');
    const { statuses, warnings } = await accept(box, round);
    const setting = { ...round, tests: undefined };
    const story = (name) => JSON.stringify({ name, ...specOf(round, name), ...setting });

    const accepted = [...statuses.keys()].filter((name) => statuses.get(name) === 'accepted');
    for (const name of accepted) expect(isBroken(specOf(round, name)), story(name)).toBe(false);
    const after = snapshot(box.dir);
    for (const path of new Set([...before.keys(), ...after.keys()])) {
      // An empty tree that is already right still needs its placeholder to survive git.
      const kept = /^tests\/([^/]*)\.after\/\.gitkeep$/.exec(path)?.[1];
      if (!before.has(path) && [...statuses].some(([name, is]) => is === 'passed' && stemOf(name) === kept)) continue;
      if (!mayChange(path, accepted, before)) expect(after.get(path), story(path)).toBe(before.get(path));
    }

    const clone = cloneOf(box);
    const flags = [...round.flags, '--command=./reference'];
    const promised = [...statuses.keys()].filter(
      (name) => PASSING.includes(statuses.get(name)) && !isExcused(name, warnings),
    );
    for (const jobs of ['-j1', '-j3']) {
      const later = await run(box, [...flags, jobs], clone);
      const failing = later.tests.filter(({ name, status }) => promised.includes(name) && status !== 'passed');
      const told = failing.map(({ name, failures }) => `${jobs} ${story(name)} ${JSON.stringify(failures)}`);
      expect(told, warnings.join('\n')).toEqual([]);
      expect(later.tests.map(({ name }) => name)).toEqual(expect.arrayContaining(promised));
    }
  });
}

async function accept(box, { flags, acceptFlags, way }) {
  const programs = way === 'against' ? ['--command=./other', '--against=./reference'] : ['--command=./reference'];
  const args = [...flags, ...acceptFlags, ...programs];
  if (way !== 'evidence') return run(box, [...args, '--accept']);
  await run(box, args);
  return run(box, [...args, '--accept', '--no-run']);
}

async function run(box, args, cwd = '.') {
  const report = join(box.top, 'report.json');
  const env = { HOME: join(box.top, cwd === '.' ? 'home' : 'other-home') };
  const { code, stderr } = await box.run(['tests', ...args, `--report=json=${report}`], { cwd, env });
  expect([0, 1], `${args.join(' ')}\n${stderr}`).toContain(code);
  const { tests } = JSON.parse(fs.readFileSync(report, 'utf8'));
  const warnings = stderr.split('\n').filter((line) => line.includes('warning: '));
  return { tests, warnings, statuses: new Map(tests.map(({ name, status }) => [name, status])) };
}

const stemOf = (text) => /\bcase\d+/.exec(text)?.[0];
const specOf = ({ tests }, name) => tests[Number(stemOf(name)?.slice('case'.length))];

function isExcused(name, warnings) {
  const named = new RegExp(`\\b${stemOf(name)}\\b`);
  return warnings.some(
    (each) => /--shared-datadir, output that is accepted/.test(each) || (EXCUSES.test(each) && named.test(each)),
  );
}

/** Evidence, and the golden files of an accepted test: its own, those that its variants share, and what they link to. */
function mayChange(path, accepted, before) {
  if (/^tests\/[^/]*-(actual|diff)(\/|$)/.test(path)) return true;
  const owner = /^tests\/([^./]*)\.(stdout|stderr|exit|after)(-pattern)?(\/|$)/.exec(path)?.[1];
  return accepted.some(
    (name) =>
      [name, stemOf(name)].includes(owner) ||
      before.get(`tests/${stemOf(name)}.stdout`) === `link to ${path.slice('tests/'.length)}`,
  );
}

function snapshot(directory, prefix = '', found = new Map()) {
  for (const name of fs.readdirSync(join(directory, prefix))) {
    if (prefix + name === '.git') continue;
    const [path, whole] = [prefix + name, join(directory, prefix, name)];
    const stats = fs.lstatSync(whole);
    if (stats.isSymbolicLink()) found.set(path, `link to ${fs.readlinkSync(whole)}`);
    else found.set(path, `${stats.mode.toString(8)} ${stats.isFile() ? fs.readFileSync(whole, 'latin1') : ''}`);
    if (stats.isDirectory()) snapshot(directory, `${path}/`, found);
  }
  return found;
}

/** Returns its path from the sandbox. */
function cloneOf(box) {
  const path = '../another place/clone';
  const commit = 'git -c user.name=test -c user.email=test@example.com commit -qm suite';
  shell(box, `git add -A && ${commit} && git clone -q --template= . '${path}'`);
  return path;
}

/** Away from the user's own configuration of git. */
function shell(box, script) {
  const env = { PATH: box.env.PATH, HOME: box.top, GIT_CONFIG_NOSYSTEM: '1' };
  execFileSync('sh', ['-c', script], { cwd: box.dir, env, stdio: 'pipe' });
}
