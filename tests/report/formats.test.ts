import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { parse as parseJunit } from 'junit2json';
import MarkdownIt from 'markdown-it';
import { describe, expect, test } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { hostileSuite, hostileSummary, shownLines, shownNames } from '../support/hostile-suite.ts';
import { needs, sandbox, sh, until } from '../support/sandbox.ts';
import { shared } from '../support/shared-run.ts';

const FORMATS = ['tap', 'junit', 'json', 'markdown', 'github'];
const everyReport = FORMATS.map((format) => `--report=${format}=${format}`);

// A byte that is not UTF-8 throws.
const strictly = (bytes) => new TextDecoder('utf-8', { fatal: true }).decode(bytes);
const reportsIn = (box) => Object.fromEntries(FORMATS.map((format) => [format, strictly(box.bytes(format))]));

async function reportsOf(files, ...args) {
  const box = sandbox(files);
  const result = await box.run(['t', '-j4', ...everyReport, ...args], { env: { GITHUB_WORKSPACE: box.top } });
  return { ...result, ...reportsIn(box) };
}

function prove(tap) {
  const box = sandbox({ tap });
  const { status, stdout } = spawnSync('prove', ['--norc', '--exec', 'cat', box.path('tap')], { encoding: 'utf8' });
  return { status, stdout };
}

const casesOf = async (junit) => (await parseJunit(junit)).testsuite.flatMap((suite) => suite.testcase);
const markdownIt = new MarkdownIt({ html: true, linkify: true });
const added = shownLines.map((line) => `+${line}`).join('\n');

/** As GitHub's runner reads a log: a command may be indented, and ends its properties at the first `::`. */
function commandsIn(log) {
  return [...log.matchAll(/^\s*::(\w+) ?(.*?)::(.*)$/gm)].map(([, level, properties, message]) => ({
    level,
    ...Object.fromEntries(properties.split(',').map((pair) => pair.split('=').map(decodeURIComponent))),
    message: decodeURIComponent(message),
  }));
}

describe('with hostile names and output', () => {
  const run = shared(() => reportsOf(hostileSuite));
  const { total, failures } = hostileSummary;
  const summary = `2/${total} tests OK, ${failures} failures, 1 skipped, 1 flaky, 1 expected failures`;

  test('the console still reports, and no report holds a control character', async () => {
    const reports = await run();
    expect(reports.code).toBe(1);
    expect(reports.stdout).toContain(`\n${summary}\n`);
    for (const format of FORMATS) expect(reports[format], format).not.toMatch(/[^\P{Cc}\n\t]/u);
  });

  test('prove counts what the console counts', async (context) => {
    needs(context, 'prove');
    const { status, stdout } = prove((await run()).tap);
    expect(status).toBe(1);
    expect(stdout).toContain(`Tests: ${total + 1} Failed: ${failures})`);
    expect(stdout).toContain('less 1 skipped subtest');
    expect(stdout).not.toMatch(/Parse errors|Bailout|TODO passed/);
  });

  test("TAP's blocks are real YAML, and hold the output", async () => {
    const { tap } = await run();
    const blocks = [...tap.matchAll(/^ {2}---\n(.*?)^ {2}\.\.\.$/gms)].map(([, text]) => parseYaml(text));
    expect(blocks.filter(({ details }) => details.includes(added))).toHaveLength(shownNames.length + 2);
    expect(blocks.at(-1).details).toContain('nul\\x00');
    expect(tap).toMatch(/^not ok \d+ - known # TODO bug 12$/m);
    expect(tap).toMatch(/^ok \d+ - wobbles\n {2}---\n(?: {2}.*\n)+# flaky: passed on try 2$/m);
  });

  test('xmllint accepts the JUnit report', async (context) => {
    needs(context, 'xmllint');
    const input = (await run()).junit;
    expect(spawnSync('xmllint', ['--noout', '-'], { input, encoding: 'utf8' })).toMatchObject({
      status: 0,
      stderr: '',
    });
  });

  test('a JUnit parser gets the counts, names and output back', async () => {
    const { junit } = await run();
    expect(await parseJunit(junit)).toMatchObject({ tests: total + 1, failures, errors: 0 });
    expect((await parseJunit(junit)).testsuite.reduce((sum, { skipped }) => sum + skipped, 0)).toBe(2);
    const cases = Object.fromEntries((await casesOf(junit)).map((one) => [one.name, one]));
    for (const name of shownNames) expect(cases[name].failure[0].inner, name).toContain(added);
    expect(cases.passes).toMatchObject({ classname: 't', file: 't/passes.script' });
    expect(cases.known.skipped[0].message).toBe('expected failure: bug 12');
    expect(cases.wobbles['system-out'][0]).toContain('flaky: passed on try 2');
    expect(cases['(teardown-once)'].failure[0].inner).toContain('nul\\x00');
  });

  test('Markdown keeps it all inside code', async () => {
    const { markdown } = await run();
    const tokens = markdownIt.parse(markdown, {}).flatMap((token) => token.children ?? token);
    const contents = (type) => tokens.filter((token) => token.type === type).map(({ content }) => content);
    expect(contents('code_inline')).toEqual(expect.arrayContaining(shownNames));
    expect(contents('fence').filter((text) => text.includes(added))).toHaveLength(shownNames.length);
    expect(contents('fence').join('')).toContain('nul\\x00');
    expect(new Set(contents('text').filter(Boolean))).toEqual(
      new Set([
        summary,
        'Failed: ',
        'To rerun',
        'To accept the new output',
        'Flaky',
        'Expected failures',
        'Skipped',
        ': ',
      ]),
    );
    expect(markdownIt.render(markdown)).not.toContain('<script');
  });

  test("GitHub gets one annotation for each failure, on the golden file's line, and no forged one", async () => {
    const { github } = await run();
    const commands = commandsIn(github);
    expect(commands.map(({ level }) => level).sort()).toEqual([...Array(failures).fill('error'), 'warning']);
    expect(commands.find(({ title }) => title === 'line-two')).toMatchObject({
      file: 'work/t/line-two.stdout',
      line: '2',
    });
    expect(commands.find(({ title }) => title === '100%0A, d: e').message).toContain('\n+100%0A, d: e\n');
    expect(github).not.toContain('##[');
    expect(github).toContain('- known: expected failure: bug 12\n');
    expect(github).toContain(`\n${summary}\n`);
  });

  test('JSON has the exact text, but for invalid bytes', async () => {
    const report = JSON.parse((await run()).json);
    expect(report).toMatchObject({ version: 1, summary: hostileSummary });
    const { status, failures } = report.tests.find(({ id }) => id === 't/two\nok 9\r');
    expect(status).toBe('failed');
    expect(failures[0].blocks[0].text).toContain('+\x1b[31m \ufffe \r \\xff\n');
    expect(report.suiteFailures[0].failures[0].blocks[0].text).toContain('nul\0');
  });
});

test.skipIf(process.platform !== 'linux')('a file name that is not UTF-8 leaves every report valid', async () => {
  const box = sandbox({ 't/fine.script': sh() });
  const path = Buffer.concat([Buffer.from(box.path('t/')), Buffer.from([0xff]), Buffer.from('.script')]);
  writeFileSync(path, sh('echo new'), { mode: 0o755 });
  expect((await box.run(['t', ...everyReport])).code).toBe(1);
  const { json, junit } = reportsIn(box);
  expect(JSON.parse(json).summary).toMatchObject({ ok: 1, failures: 1 });
  expect(await parseJunit(junit)).toMatchObject({ tests: 2, failures: 1 });
});

test('an accepted test passes, and every report says what was accepted', async (context) => {
  needs(context, 'prove');
  const { tap, junit, json, markdown, github } = await reportsOf({ 't/a.script': sh('echo new') }, '--accept');
  expect(prove(tap).status).toBe(0);
  expect(tap).toContain('ok 1 - a\n# accepted: stdout\n');
  expect((await casesOf(junit))[0]['system-out']).toEqual(['accepted: stdout']);
  expect(JSON.parse(json).tests[0]).toMatchObject({ status: 'accepted', accepted: ['stdout'] });
  expect(markdown).toContain('### Accepted\n\n- `a`: `stdout`\n');
  expect(commandsIn(github)).toMatchObject([{ level: 'notice', message: 'a: accepted: stdout' }]);
});

test('TAP streams, and after SIGINT every report is complete and none is green', async (context) => {
  needs(context, 'prove');
  const box = sandbox({ 't/a.script': sh(), 't/b.script': sh('touch started', 'exec sleep 60'), 't/c.script': sh() });
  const { child, done } = box.start(['t', '-j1', ...everyReport]);
  try {
    await until(() => box.exists('started') && box.read('tap').includes('ok 1 - a\n'));
  } finally {
    child.kill('SIGINT');
    await done;
  }
  const { tap, junit, json, markdown, github } = reportsIn(box);
  const { summary, tests } = JSON.parse(json);
  expect(tests.at(-1)).toMatchObject({ id: 't/c', status: 'not-run' });
  expect(prove(tap)).toMatchObject({ status: 1, stdout: expect.stringContaining('You planned 3 tests but ran') });
  expect(prove(tap).stdout).toContain(`Failed: ${summary.failures})`);
  expect(await parseJunit(junit)).toMatchObject({ tests: 3, failures: summary.failures, errors: summary.notRun });
  expect(markdown).toMatch(/### Not run\n.*- `c`\n$/s);
  expect(commandsIn(github).at(-1)).toMatchObject({ level: 'error', message: expect.stringContaining('did not run') });
});

test('Markdown stays under 1 MiB, and still names every failure', async () => {
  const names = ['a', 'b', 'c', 'd', 'e', 'f'];
  const { markdown } = await reportsOf({
    output: `${'é'.repeat(600)}\n`.repeat(300),
    ...Object.fromEntries(names.map((name) => [`t/${name}.script`, sh('cat output')])),
  });
  expect(Buffer.byteLength(markdown)).toBeLessThan(1024 * 1024);
  for (const name of names) expect(markdownIt.render(markdown)).toContain(`<code>${name}</code>`);
  expect(markdown).toContain('with no room for details');
});

test('a report without a file replaces the console, and an empty shard is no failure to prove', async (context) => {
  needs(context, 'prove');
  const box = sandbox({ 't/a.script': sh() });
  const runs = await Promise.all(['1/2', '2/2'].map((shard) => box.run(['t', '--report', 'tap', '--shard', shard])));
  expect(runs.map(({ stdout }) => stdout).sort()).toEqual([
    'TAP version 13\n# 0/0 tests OK, 0 failures\n1..0 # SKIP no tests to run\n',
    'TAP version 13\nok 1 - a\n# 1/1 tests OK, 0 failures\n1..1\n',
  ]);
  for (const { stdout } of runs) expect(prove(stdout).status).toBe(0);
});

test('a report that cannot be written is exit 2 before any test runs', async () => {
  const box = sandbox({ 't/a.script': sh('touch ran'), plain: '' });
  for (const path of ['plain/report.xml', 't']) {
    const { code, stderr } = await box.run(['t', '--report', `junit=${path}`]);
    expect(code).toBe(2);
    expect(stderr).toContain(path);
  }
  expect(box.exists('ran')).toBe(false);
});
