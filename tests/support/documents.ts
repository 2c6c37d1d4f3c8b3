import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from './sandbox.ts';
import { shared } from './shared-run.ts';

export const cmdtestDoc = join(root, 'bin/cmdtest-doc.cjs');

export const runDoc = (box, args, options) => box.run(args, { ...options, program: cmdtestDoc });

/** The tests of a run's JSON report. */
export async function reportOf(box, args, options) {
  const { stdout, stderr } = await box.run([...args, '--report=json'], options);
  expect(stdout, stderr).toMatch(/^\{/);
  return JSON.parse(stdout).tests;
}

/**
 * The status of each scenario, by its title. It also asserts that `cmdtest` gives the same on the --into directory.
 * `reset` runs between the two.
 */
export async function verdicts(box, args, { reset } = {}) {
  const direct = await reportOf(box, args, { program: cmdtestDoc });
  reset?.();
  const into = `exported-${box.list().length}`;
  expect(await runDoc(box, [...args, '--into', into])).toMatchObject({ code: 0 });
  const exported = await reportOf(box, [into]);
  expect(exported.map(({ status }) => status)).toEqual(direct.map(({ status }) => status));
  return Object.fromEntries(direct.map(({ id, status }) => [id.slice(id.indexOf(':') + 1), status]));
}

/** Asserts that each scenario's title starts with its status: `passed: …`, `failed: …` or `skipped: …`. */
export function expectAsTitled(statuses, count) {
  expect(statuses).toEqual(Object.fromEntries(Object.keys(statuses).map((title) => [title, title.split(':')[0]])));
  expect(Object.keys(statuses)).toHaveLength(count);
}

/**
 * Defines a test for each scenario, whose title starts with its status. They share one call of `run`, which gives the
 * `verdicts`. `label` names a test where the title says too little.
 */
export function testEachTitle(titles, run, label = (title) => title) {
  const statuses = shared(run);
  for (const title of titles) {
    test(label(title), async () => {
      expect((await statuses())[title]).toBe(title.split(':')[0]);
      expect(Object.keys(await statuses())).toHaveLength(titles.length);
    });
  }
}

/** Markdown's fenced block. */
export const fence = (text, info = '') => `~~~${info}\n${text}\n~~~\n`;

export const subplotScenario = (title, ...steps) => `# ${title}\n\n${fence(steps.join('\n'), 'scenario')}\n`;
