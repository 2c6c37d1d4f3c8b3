import { rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { differing, QUOTES } from '../changes/support.ts';
import { closeBrowser, openReport } from '../support/browser.ts';
import { hostileSuite, hostileSummary, shownLines, shownNames } from '../support/hostile-suite.ts';
import { sh } from '../support/sandbox.ts';

afterAll(closeBrowser);

test('names and output stay text: no script runs and nothing is fetched', async (context) => {
  const bait = '"><img src=bait.png onerror=alert(1)><link rel=stylesheet href=bait.css>';
  const { page, incidents, names } = await openReport(context, {
    ...hostileSuite,
    [`t/${bait}.script`]: sh(`echo '</td></template>${bait}'`),
  });
  expect(await names()).toEqual(expect.arrayContaining([...shownNames, bait]));
  expect(await names()).toHaveLength(hostileSummary.total + 2);
  expect(await page.locator('.test').first().locator('td.added').count()).toBeGreaterThan(0);
  const entry = page.locator('.test', { has: page.locator('b:text-is("ok 9")') });
  expect(await entry.locator('td.added').allTextContents()).toEqual(shownLines);
  expect(await page.locator('.test > pre').allTextContents()).toEqual([expect.stringContaining('nul\\x00')]);
  expect(await page.locator('script, img, link[rel=stylesheet]').count()).toBe(1);
  expect(incidents).toEqual([]);
});

test("a failed test's script is shown as text, and --merge shows it without the file", async (context) => {
  const files = {
    't/a.script': 'echo "</pre><b>" secret 1\n',
    't/binary.script': 'exit 1\n\0',
    't/fine.script': 'true\n',
    't/gone.script': 'rm "$0"; exit 1\n',
    't/long.script': `exit 1\n${`# ${'x'.repeat(97)}\n`.repeat(2000)}`,
  };
  const { page, box } = await openReport(context, files, [
    't',
    '--env=KEY=secret',
    '--env=N=1',
    '--report=json=r.json',
  ]);
  const scripts = () => page.locator('.script pre').allTextContents();
  const shown = await scripts();
  expect(await page.locator('.script figcaption').allTextContents()).toEqual(['t/a.script', 't/long.script']);
  expect(shown[0]).toBe('echo "</pre><b>" <value of KEY> 1');
  expect(shown[1]).toBe(`${files['t/long.script'].slice(0, 16384)}\n[the rest is left out]`);
  rmSync(box.path('t'), { recursive: true });
  await box.run(['--merge', 'r.json', '--report=html=merged.html']);
  await page.goto(pathToFileURL(box.path('merged.html')).href);
  expect(await scripts()).toEqual(shown);
});

test('failures come first, and the filter narrows by words and by status', async (context) => {
  const files = { 't/a-fine.script': sh(), 't/b-wrong.script': sh('echo x'), 't/c-code.script': sh('exit 3') };
  const { page, incidents, names } = await openReport(context, files, ['t'], false);
  expect(await names()).toEqual(['b-wrong', 'c-code', 'a-fine']);
  await page.getByLabel('Filter').fill('EXIT c-');
  expect(await names()).toEqual(['c-code']);
  await page.getByLabel('2 failed').uncheck();
  expect(await page.getByText('No test matches').isVisible()).toBe(true);
  await page.getByLabel('Filter').fill('');
  expect(await names()).toEqual(['a-fine']);
  expect(await page.locator('svg rect').count()).toBe(3);
  expect(incidents).toEqual([]);
});

test('a diff has two sides, marks changed words and invisible characters, and offers its accept command', async (context) => {
  const { page, box } = await openReport(context, {
    't/a.script': sh("printf 'same\\ntook 12 ms\\ncrlf\\r\\nspace \\nno\\302\\240break\\nend'"),
    't/a.stdout': 'same\ntook 9 ms\ncrlf\nspace\nno break\nend\n',
  });
  expect(await page.locator('tr', { hasText: 'took' }).locator('th, td').allTextContents()).toEqual([
    '2',
    'took 9 ms',
    '2',
    'took 12 ms',
  ]);
  expect(await page.locator('tr', { hasText: 'took' }).locator('mark').allTextContents()).toEqual(['9', '12']);
  expect(await page.locator('td i').allTextContents()).toEqual(['\\r', 'U+00A0', 'no final newline']);
  expect(await page.locator('td.added .space').count()).toBe(1);
  const [, ...words] = (await page.locator('.test code').textContent()).split(' ');
  expect((await box.run(words)).stdout).toContain('ACCEPT: a: stdout');
});

test('both images are shown', async (context) => {
  const gif = (width) =>
    Buffer.from(`4749463839610${width}000100800000000000ffffff2c00000000010001000002024401003b`, 'hex');
  const { page, incidents } = await openReport(
    context,
    { 't/a.script': sh('cat new'), new: gif(3), 't/a.stdout': gif(2) },
    ['t'],
    false,
  );
  expect(await page.locator('img').evaluateAll((all) => all.map((image) => image.naturalWidth))).toEqual([2, 3]);
  expect(incidents).toEqual([]);
});

test('among 10,000 failures, one can be found and opened', async (context) => {
  const failure = (index) => ({
    kind: 'output',
    message: 'stdout diff:',
    blocks: [{ kind: 'diff', text: `@@ -1 +1 @@\n-old\n+new ${index}\n` }],
  });
  const tests = Array.from({ length: 10_000 }, (_, index) => ({
    id: `n${index}`,
    status: 'failed',
    durationMs: 1,
    failures: [failure(index)],
  }));
  const stored = JSON.stringify({ version: 1, summary: { total: 10_000, failures: 10_000 }, tests });
  const { page } = await openReport(context, { stored }, ['--merge', 'stored', '-q'], false);
  expect(await page.locator('table').count()).toBe(20);
  await page.getByLabel('Filter').fill('n9876');
  await page.locator('.test:not([hidden]) summary').click();
  expect(await page.locator('.test:not([hidden]) td.added').textContent()).toBe('new 9876');
});

test('ticking a change shows its tests and builds the command, and its example stays text', async (context) => {
  const files = differing('odd', 'a\n', '<img src=x onerror=alert(1)>\n');
  for (const n of [1, 2, 3, 4, 5])
    Object.assign(files, differing(`c${n}`, `x${n}\n`, `'x${n}'\n`, n === 5 ? 'false' : ''));
  const { page, incidents, names } = await openReport(context, files);
  expect(await page.locator('.example').last().textContent()).toBe('-a+<img src=x onerror=alert(1)>');
  await page.locator('.change input').nth(1).check();
  expect(await names()).toEqual(['c5']);
  await page.locator('.change input').nth(1).uncheck();
  await page.locator('.change input').first().check();
  expect(await names()).toEqual(['c1', 'c2', 'c3', 'c4', 'c5']);
  expect(await page.locator('.digest .command').textContent()).toBe(
    `To accept 4 tests, and not the 1 with other changes too cmdtest t --accept=${QUOTES}`,
  );
  expect(incidents).toEqual([]);
});
