import { afterAll, expect, test } from 'vitest';
import { closeBrowser, openReport } from '../../support/browser.ts';
import { sh } from '../../support/sandbox.ts';

afterAll(closeBrowser);

test('under --tty=color, both screens have their colours within the policy', async (context) => {
  const files = {
    't/a.script': sh(String.raw`printf '\033[32merror\033[0m \033[4;48;5;21m<b>\033[0m\n'`),
    't/a.stdout': '\x1b[1;31merror\x1b[0m \x1b[4;48;5;21m<b>\x1b[0m\n',
  };
  const { page, incidents } = await openReport(context, files, ['t', '--tty=color'], false);
  const looks = await page
    .locator('.screen span')
    .evaluateAll((runs) => runs.map((run) => `${run.textContent} ${run.style.color} ${run.style.backgroundColor}`));
  expect(looks).toEqual([
    'error rgb(229, 72, 77) rgb(22, 24, 29)',
    '<b> rgb(216, 216, 216) rgb(0, 0, 255)',
    'error rgb(35, 181, 116) rgb(22, 24, 29)',
    '<b> rgb(216, 216, 216) rgb(0, 0, 255)',
  ]);
  expect(await page.locator('main .note').textContent()).toBe('line 1: "error" was bold red, and is now green');
  expect(incidents).toEqual([]);
});
