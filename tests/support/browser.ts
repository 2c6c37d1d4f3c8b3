import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { needs, sandbox } from './sandbox.ts';

let browser;

/** For `afterAll`. The next file in this worker starts a browser of its own. */
export async function closeBrowser() {
  const open = browser;
  browser = undefined;
  await (await open)?.close();
}

/** Opens a suite's report. The page's own policy is off, so that only the escaping stands between a test and a script. */
export async function openReport(context, files, args = ['t', '-j4'], bypassCSP = true) {
  needs(context, 'chromium');
  const box = sandbox(files);
  await box.run([...args, '--report=html=report.html']);
  browser ??= chromium.launch({
    executablePath: execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
    // Without a graphics card, Chromium would emulate one.
    args: ['--disable-quic', '--disable-gpu', '--disable-software-rasterizer'],
  });
  const page = await (await browser).newPage({ bypassCSP, offline: true });
  onTestFinished(() => page.close());
  const [url, incidents] = [pathToFileURL(box.path('report.html')).href, []];
  page.on(
    'request',
    (request) => request.url() === url || request.url().startsWith('data:') || incidents.push(request.url()),
  );
  page.on('dialog', (dialog) => dialog.dismiss(incidents.push('a dialog')));
  page.on('pageerror', (error) => incidents.push(error.message));
  page.on('console', (message) => incidents.push(message.text()));
  await page.goto(url);
  return { page, incidents, box, names: () => page.locator('.test:not([hidden]) b').allTextContents() };
}
