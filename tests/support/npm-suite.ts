import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { root } from './sandbox.ts';

const { scripts } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** Runs a script of package.json that calls cmdtest or cmdtest-doc, once, and makes a vitest test of each of its tests. */
export function testsOfScript(name, env = {}) {
  const run = (flag) =>
    spawnSync('sh', ['-c', `${scripts[name]} ${flag}`], {
      cwd: root,
      env: { ...process.env, ...env },
      encoding: 'utf8',
    });
  const ids = run('--list').stdout.split('\n').filter(Boolean);
  let result, report;

  beforeAll(() => {
    result = run('--report=json');
    expect(result.stdout, result.stderr).toMatch(/^\{/);
    report = JSON.parse(result.stdout);
  }, 600_000);

  test.for(ids)('%s', (id) => {
    const { status, failures = [] } = report.tests.find((entry) => entry.id === id);
    const shown = failures.flatMap(({ message, blocks }) => [message, ...blocks.map(({ text }) => text)]);
    expect(status, shown.join('\n')).toBe('passed');
  });

  test(`npm run ${name} succeeds`, () => {
    expect(ids).not.toEqual([]);
    expect(report.suiteFailures).toEqual([]);
    expect(result.status, result.stderr).toBe(0);
  });
}
