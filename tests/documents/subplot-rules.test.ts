// Subplot's rules for documents. subplot.test.ts has those for steps and functions, and typeset.test.ts has diagrams.
import { utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  cmdtestDoc,
  fence,
  reportOf,
  runDoc,
  subplotScenario as scenario,
  testEachTitle,
} from '../support/documents.ts';
import { needs, sandbox } from '../support/sandbox.ts';
import { shared } from '../support/shared-run.ts';

const TRUE = 'when I run true';
const steps = (...lines) => fence(lines.join('\n'), 'scenario');
const embedded = (name, text, more = '') => fence(text, `{#${name} .file ${more}}`);
const project = (markdown, metadata = '', more = {}) => ({
  'a.subplot': `title: Kettles\nmarkdowns: [a.md]\n${metadata}`,
  'a.md': markdown,
  ...more,
});

async function statuses(files, args) {
  const tests = await reportOf(sandbox(files), args, { program: cmdtestDoc });
  return Object.fromEntries(tests.map(({ name, status }) => [name, status]));
}

describe('a document in another directory runs as written', () => {
  const holds = (name, text) => [`given file ${name}`, `when I run cat ${name}`, `then stdout is exactly "${text}"`];
  const NEWLINES = [
    ['', 'x', 'x\\n'],
    ['', 'x\n', 'x\\n'],
    ['add-newline=auto', 'x', 'x\\n'],
    ['add-newline=auto', 'x\n', 'x\\n'],
    ['add-newline=yes', 'x', 'x\\n'],
    ['add-newline=yes', 'x\n', 'x\\n\\n'],
    ['add-newline=no', 'x', 'x'],
  ];
  const parts = {
    'passed: every keyword, among empty lines': steps(
      'given directory d',
      '',
      TRUE,
      'and I run true',
      '',
      'then command succeeds',
      'but stdout is empty',
      '',
    ),
    'passed: a subheading continues it': `${steps('when I touch file f')}### Later\n${steps('then file f exists')}`,
    'passed: a heading of the same level starts another': steps('then file f does not exist'),
    'passed: --env reaches it': steps('when I run printenv TEA', 'then stdout is exactly "green\\n"'),
    'failed: other variables do not': steps('when I run printenv XDG_CACHE_HOME'),
    'passed: an example may have the name of a file':
      steps(...holds('e', 'file\\n')) + embedded('e', 'file') + fence('example', '{#e .example}'),
    ...Object.fromEntries(
      NEWLINES.map(([attribute, text, wanted], n) => [
        `passed: ${JSON.stringify(text).replace('\\n', ' and a newline')} with ${attribute || 'no attribute'}`,
        steps(...holds(`f${n}`, wanted)) + embedded(`f${n}`, text, attribute),
      ]),
    ),
  };
  const last = 'passed: a higher heading starts another, in a second file';
  const files = {
    'in/a.subplot': 'title: Kettles\nmarkdowns: [a.md, b.md]\n',
    'in/a.md': `# Not a scenario\n${Object.entries(parts)
      .map(([title, text]) => `## ${title}\n${text}`)
      .join('')}`,
    'in/b.md': scenario(last, TRUE),
  };
  testEachTitle([...Object.keys(parts), last], () => statuses(files, ['in/a.subplot', '-j2', '--env=TEA=green']));
});

test('regex: false allows special characters, and only case_sensitive makes case count', async (context) => {
  needs(context, 'bash');
  const binding = (pattern, option) => `- given: ${pattern}\n  ${option}\n  impl: {bash: {function: check}}\n`;
  const files = project(
    scenario('literal', 'given C++ AND tea') +
      scenario('same case', 'given Hot tea') +
      scenario('other case', 'given hot tea'),
    'bindings: [b.yaml]\nimpls: {bash: [f.bash]}\n',
    {
      'b.yaml': binding('c++ and {drink}', 'regex: false') + binding('Hot {drink}', 'case_sensitive: true'),
      'f.bash': 'check() { assert_eq "$(cap_get drink)" tea; }\n',
    },
  );
  expect(await statuses(files, ['a.subplot', '--allow-missing-steps'])).toEqual({
    literal: 'passed',
    'same case': 'passed',
    'other case': 'skipped',
  });
});

test.for([
  ['a.md:4: a step cannot be indented', scenario('s', `  ${TRUE}`)],
  ['no scenario found in a.subplot', '# Prose\n'],
  ['a.md:1: this scenario comes before any heading', steps(TRUE)],
  ['a.md:7: the scenario "s" has the same name', scenario('s', TRUE) + scenario('s', TRUE)],
  ['a.md:4: the embedded file f has the same name', embedded('f', '1') + embedded('f', '2')],
  ['a.md:4: the embedded file F has the same name', embedded('f', '1') + embedded('F', '2')],
  ['a.md:1: add-newline must be auto, yes or no', embedded('f', '1', 'add-newline=maybe')],
  ['a.md:4: the document has no embedded file e', scenario('s', 'given file e') + fence('1', '{#e .example}')],
  ['a.subplot:3: cannot read gone.yaml', scenario('s', TRUE), 'bindings: [gone.yaml]'],
  ['a.subplot:4: cannot read gone.py', scenario('s', 'given tea'), 'bindings: [b.yaml]\nimpls: {python: [gone.py]}'],
])('refused: %s', async ([message, markdown, metadata]) => {
  const files = project(markdown, metadata, { 'b.yaml': '- given: tea\n  impl: {python: {function: f}}\n' });
  const { code, stderr } = await runDoc(sandbox(files), ['a.subplot']);
  expect(stderr).toContain(message);
  expect(code).toBe(2);
});

describe('what only Subplot refuses gets a note', () => {
  const NOTES = [
    'a.subplot:1: Subplot refuses a document without a title',
    'a.subplot:4: gone.rs does not exist',
    'a.md:1: Subplot refuses the named block #loose',
    'a.md:4: Subplot refuses the unknown class teascript',
    'a.md:11: Subplot refuses a definition list',
    'b.md:7: Subplot refuses this title, which differs only in markup from the title at b.md:1',
    'b.md:16: Subplot refuses this step, which matches both GIVEN directory cup',
  ];
  const run = shared(() =>
    runDoc(
      sandbox({
        'a.subplot':
          'markdowns: [a.md, b.md]\nclasses: [listed]\nbindings: [lib/files.yaml, b.yaml]\nimpls: {rust: [gone.rs], bash: [lib/files.bash]}\n',
        'a.md': [
          fence('1', '{#loose .sh}'),
          fence('1', 'teascript'),
          fence('2', 'teascript'),
          'Kettle\n: boils water\n\n',
          fence('Kettle\n: in code', 'listed'),
          fence('1', '{#unused .example .yaml .numberLines}'),
        ].join(''),
        'b.md': scenario('*tea*', TRUE) + scenario('tea', TRUE) + scenario('cups', 'given directory cup'),
        'b.yaml': '- given: directory cup\n  impl: {bash: {function: "true"}}\n',
        'short.md': scenario('needs no metadata', TRUE),
      }),
      ['a.subplot', 'short.md', '--strict', '--except=cups'],
    ),
  );
  test.for(NOTES)('%s', async (note) => expect((await run()).stderr).toContain(`note: ${note}`));
  test('nothing else does, and --strict passes', async () => {
    const { code, stdout, stderr } = await run();
    expect(stderr.trim().split('\n')).toHaveLength(NOTES.length);
    expect({ code, stdout }).toEqual({ code: 0, stdout: '3/3 tests OK, 0 failures\n' });
  });
});

describe('titles', () => {
  const TITLES = [
    ['A **hot** `*pot*` {#pot}', 'A hot *pot*'],
    ['[Tea][] &amp; ~~milk~~[^n]', 'Tea & milk'],
    ['<b>Two</b> ![small](cup.png) cups', 'Two small cups'],
    ['snake_case_name * 2', 'snake_case_name * 2'],
    ['<br>', '<br>'],
  ];
  const files = {
    'a.md': `${TITLES.map(([title]) => scenario(title, TRUE)).join('')}[tea]: tea.html\n[^n]: Optional.\n`,
  };
  const listed = async (...args) =>
    (await runDoc(sandbox(files), ['a.md', '--list', ...args])).stdout.match(/(?<=: ).*/g);

  test('lose their markup', async () => expect(await listed()).toEqual(TITLES.map(([, plain]) => plain)));

  test('are found by --failed under the spelling that 1.1.0 remembered', async () => {
    // Titles that differ only in markup keep it, so the first run stores the old spelling.
    const box = sandbox({ 'a.md': scenario('*tea*', 'when I run false') + scenario('tea', TRUE) });
    await runDoc(box, ['a.md']);
    box.write({ 'a.md': scenario('*tea*', TRUE) + scenario('milk', TRUE) });
    expect((await runDoc(box, ['a.md', '--failed', '--list'])).stdout).toBe('a.md:1: tea\n');
  });

  test('are selected with or without it', async () => {
    const chosen = ['-t', 'Tea & milk', '-t', 'A **hot** `*pot*`', '-t', `a.md:${TITLES[2][0]}`];
    expect(await listed(...chosen)).toEqual(['A hot *pot*', 'Tea & milk', 'Two small cups']);
    expect(await listed('-r', 'tea & milk', '-r', 'a **hot** `*pot*`')).toEqual(['A hot *pot*', 'Tea & milk']);
  });
});

describe('a document without scenarios', () => {
  const files = project(
    `![](a%20pot.png)\n\n${embedded('menu.txt', 'tea')}`,
    'bindings: [b.yaml]\nimpls: {python: [f.py]}\n',
    {
      'b.yaml': '[]',
      'f.py': '',
    },
  );

  test('is described by --explain', async () => {
    const { stdout } = await runDoc(sandbox(files), ['a.subplot', '--explain', '--allow-empty']);
    expect(stdout.split('\n')).toEqual([
      'a.subplot',
      '  title: Kettles',
      '  markdown: a.md',
      '  bindings: b.yaml',
      '  python functions: f.py',
      '  image: a pot.png',
      '  embedded file: menu.txt',
      '',
    ]);
  });

  test('gives its embedded files to --into', async () => {
    const box = sandbox(files);
    expect(await runDoc(box, ['a.subplot', '--into=out', '--allow-empty'])).toMatchObject({ code: 0 });
    expect(box.read('out/files/menu.txt')).toBe('tea\n');
  });
});

describe('--render --no-act', () => {
  async function typeset(box, ...args) {
    const result = await runDoc(box, ['--render=out.html', '--no-act', ...args]);
    expect(result.code, result.stderr).toBe(0);
    return { ...result, page: box.read('out.html') };
  }

  test('needs no code for the steps', async () => {
    const box = sandbox(
      project(
        scenario('s', 'given rust', 'and python', 'and a plan', 'when I read "menu"') + embedded('menu', 'tea'),
        'bindings: [b.yaml]\nimpls: {python: [later.py]}\n',
        {
          'b.yaml':
            '- {given: rust, impl: {rust: {function: f}}}\n- {given: python, impl: {python: {function: f}}}\n- given: a plan\n',
        },
      ),
    );
    const { page, stderr } = await typeset(box, 'a.subplot');
    expect(page).toContain('<b>and</b> a plan');
    expect(stderr).toContain("note: a.md:4: 3 steps can't run yet");
    expect(stderr).not.toContain('warning');
  });

  const drafts = shared(() => {
    const box = sandbox({
      'a.subplot': [
        'title: The ~~old~~ *kettle*',
        'subtitle: A **short** guide',
        'authors: [QA, Support]',
        'date: soon',
        'markdowns: [a.md, b.md]',
        'css_embed: [a.css]',
        'css_urls: [https://styles.invalid/a.css]',
      ].join('\n'),
      'a.css': 'p { color: teal }',
      'a.md': `# Water[^w]\n\n[^w]: Fresh *and* cold.\n\nBoil it.[^w] Match ^[a-z].\n\n${embedded('menu', 'tea')}`,
      'b.md': '# ![a pot](gone.png)\n\nPour.[^w]\n\n[^w]: Slowly.\n',
      'plain.md': `# Only prose\n\n${fence('1', 'teascript')}`,
    });
    return typeset(box, 'a.md', 'plain.md', '--date=tomorrow');
  });

  test.for([
    ['the title as text', '<title>The old kettle</title>'],
    ['markup in the title and subtitle', /<em>kettle<\/em><\/h1>\n.*A <strong>short<\/strong> guide/],
    ["the authors, and the metadata's date before --date", /QA, Support<\/p>\n<p class="date">soon</],
    ['--date where the metadata has none', /Only prose<\/h1>\s*<p class="date">tomorrow</],
    ['each Markdown file, in order', /Boil it[^]*Pour/],
    ['an embedded file with its name', '<figcaption>menu</figcaption>'],
    ['an embedded style sheet', 'p { color: teal }'],
    [
      'a link to a style sheet, which its policy allows',
      /style-src [^"]* https:\/\/styles.invalid;[^]*href="https:\/\/styles.invalid\/a.css"/,
    ],
    ['the description of a missing image', '<span class="absent">a pot</span>'],
    ['a footnote after its file', /href="#fn-1-1"[^]*Boil it[^]*id="fn-1-1".*Fresh <em>and<\/em> cold[^]*Pour/],
    ["another file's footnote of the same name", /href="#fn-2-1"[^]*id="fn-2-1".*Slowly/],
    ['a regular expression that is no footnote', 'Match ^[a-z].'],
  ])('typesets documents without scenarios, with %s', async ([, wanted]) => {
    expect((await drafts()).page).toMatch(wanted);
  });

  test('warns only of the missing image and the unused file', async () => {
    expect((await drafts()).stderr).toMatch(/^.*warning: a.md:7: .* menu\n.*warning: b.md:1: gone.png .*\n$/);
  });

  test("takes the date from the Markdown file's last change", async () => {
    const box = sandbox(project('Tea.\n'));
    utimesSync(box.path('a.md'), 0, new Date('2011-03-04T05:06:07Z'));
    expect((await typeset(box, 'a.subplot')).page).toContain('>2011-03-04 05:06<');
  });
});

test('a result follows its steps, and not a footnote that was written before them', async () => {
  const box = sandbox({ 'a.md': `# s\n\nTea.[^n]\n\n[^n]: Green.\n\n${steps(TRUE)}` });
  expect(await runDoc(box, ['--render=out.html', 'a.md'])).toMatchObject({ code: 0 });
  expect(box.read('out.html')).toMatch(/class="steps passed"><pre[^]*class="result passed"[^]*class="footnotes"/);
});
