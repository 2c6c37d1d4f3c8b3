import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { DIAGRAMS } from '../../src/documents/typeset/diagrams.ts';
import { needs, sandbox } from '../support/sandbox.ts';

const fence = (info, text) => `~~~${info}\n${text}\n~~~\n\n`;
const bait = '</pre><img src=bait.png><script>alert(1)</script>';

function render(box, args, env = process.env) {
  const program = new URL('../../bin/cmdtest-doc.cjs', import.meta.url);
  return spawnSync(process.execPath, [fileURLToPath(program), '--render', ...args], {
    cwd: box.path('.'),
    env,
    encoding: 'utf8',
  });
}

test('a page has its diagrams and results, and fetches nothing', async (context) => {
  needs(context, 'chromium');
  needs(context, 'plantuml');
  const box = sandbox({
    'a.subplot': 'title: The *kettle*\nauthors: [QA, Support]\ndate: WIP\nmarkdowns: [a.md]\ncss_embed: [a.css]\n',
    'a.css': 'h1 { color: rgb(1, 2, 3) } /* </style><script>alert(2)</script> */',
    'a b.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>',
    'a.md': [
      '# Design\n\n![logo](a%20b.svg) <script>alert(3)</script>\n\n',
      fence('dot', 'digraph { cold -> hot }'),
      fence('pikchr', 'box "cold"; arrow; box "hot"'),
      fence('roadmap', 'tea: {depends: [boil]}\nboil: {status: next}'),
      fence('plantuml', '@startuml\nCook -> Kettle: boil\n@enduml'),
      '# Checks\n\n## Good\n\n',
      fence('scenario', 'when I run true\nthen command is successful'),
      '## Bad\n\n',
      fence('scenario', 'given file x.txt\nwhen I run cat x.txt\nthen stdout is exactly "tea"'),
      fence('{#x.txt .file}', `${bait}\ntwo`),
    ].join(''),
    'b.md': `# Shell\n\n${fence('console', '$ echo hi\nhi')}`,
  });
  expect(render(box, ['out.html', 'a.subplot', 'b.md'])).toMatchObject({ status: 1, stderr: '' });
  const browser = await chromium.launch({
    executablePath: execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
    args: ['--disable-quic', '--disable-gpu', '--disable-software-rasterizer'],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ offline: true });
  const [url, incidents] = [pathToFileURL(box.path('out.html')).href, []];
  page.on('request', (each) => each.url() === url || each.url().startsWith('data:') || incidents.push(each.url()));
  page.on('console', (message) => incidents.push(message.text()));
  await page.goto(url);
  const texts = (selector) => page.locator(selector).allTextContents();
  expect(await texts('h1, .authors, body > header .date')).toEqual(['The kettle', 'QA, Support', 'WIP', 'Shell']);
  expect(await texts('nav li:not(.document) a')).toEqual(['1 Design', '2 Checks', '2.1 Good', '2.2 Bad']);
  expect(await texts('.steps + .result .badge')).toEqual(['passed', 'failed', 'passed']);
  expect((await texts('.result.failed')).join()).toContain(bait);
  expect(await texts('.numbered span')).toEqual([`${bait}\n`, 'two\n']);
  expect(await page.$$eval('img', (all) => all.map((image) => image.naturalWidth > 0 && image.alt))).toEqual([
    'logo',
    ...['dot', 'pikchr', 'roadmap', 'plantuml'].map((kind) => `${kind} diagram`),
  ]);
  expect(await page.$eval('h1', (title) => globalThis.getComputedStyle(title).color)).toBe('rgb(1, 2, 3)');
  expect(await texts('script')).toEqual([]);
  expect(incidents).toEqual([]);
}, 60_000);

test.each([
  ['dot', 'digraph {\na -> -> b\n}\n', 'a.md:12: cannot draw this dot diagram: syntax error'],
  ['pikchr', 'box\nbox )\nbox\n', 'a.md:12: cannot draw this pikchr diagram: syntax error'],
  ['roadmap', 'a:\n  depends: [b]\n', 'a.md:12: this roadmap has no task "b"'],
])('a faulty %s diagram is an error with its line', async (kind, text, message) => {
  await expect(async () => DIAGRAMS.get(kind)(text, { file: 'a.md', line: 10 })).rejects.toThrow(message);
});

test('nothing runs if the page cannot be made, or with --no-act', () => {
  const commands = fence('console', '$ touch "$MARK"');
  const box = sandbox({ 'a.html': commands, 'uml.md': commands + fence('plantuml', 'A -> B') });
  const mark = `--env=MARK=${box.path('ran')}`;
  expect(render(box, ['./a.html', 'a.html', mark]).stderr).toContain('would overwrite a.html');
  expect(render(box, ['out.html', 'uml.md', mark], { PATH: box.path('.') }).stderr).toContain(
    'uml.md:5: this diagram needs the program plantuml',
  );
  expect(render(box, ['out.html', 'a.html', '--no-act', mark]).status).toBe(0);
  expect(readFileSync(box.path('out.html'), 'utf8')).not.toContain('class="badge');
  expect(readFileSync(box.path('a.html'), 'utf8')).toBe(commands);
  expect(existsSync(box.path('ran'))).toBe(false);
});

test('a tag that is left open ends with its title or its document', () => {
  const box = sandbox({
    'a.yarn': `# A <i>title\n\n<b>bold\n\n<table><tr><td>\n\n    SCENARIO a\n    THEN it holds\n\nSteps:\n\n    IMPLEMENTS THEN it holds\n    true\n`,
  });
  expect(render(box, ['out.html', '--no-act', 'a.yarn']).status).toBe(0);
  expect(box.read('out.html')).toMatch(/<i>title<\/i><\/h1>[^]*<\/table><\/b><\/article>/);
});
