import { describe, expect, test } from 'vitest';
import { readConsole } from '../../src/documents/sessions/console.ts';

const block = (info, ...lines) => [`\`\`\`${info}`, ...lines, '```'];
const indented = (lines) => lines.map((line) => `    ${line}`);

function read(lines, fences = []) {
  const notices = [];
  const notify = ({ kind, message }) => notices.push(`${kind}: ${message}`);
  const session = readConsole('a.md', Buffer.from(`${lines.join('\n')}\n`), { shell: ['sh'], fences, notify });
  const steps = session.steps.map(({ text }, at) => [text, ...session.expectationOf(at).lines]);
  return { steps, notices };
}

describe('where a command ends', () => {
  test.for([
    [['$ a \\', '  b', 'out'], [['a \\\n  b', 'out']]],
    [['$ a \\', '> b', '> out'], [['a \\\nb', '> out']]],
    [['$ a \\', '  b \\', '> file'], [['a \\\n  b \\\n> file']]],
    [['$ a \\', '> b \\', 'c'], [['a \\\nb \\\nc']]],
    [['$ a |', 'b &&', 'c', 'out'], [['a |\nb &&\nc', 'out']]],
    [['$ a "b', '', 'c"', "isn't ("], [['a "b\n\nc"', "isn't ("]]],
    [['$ for i in 1', 'do a', 'done', 'done'], [['for i in 1\ndo a\ndone', 'done']]],
    [['$ a <<E', '> b', '> E', 'E'], [['a <<E\nb\nE', 'E']]],
    [
      ['$ a <<E', '> b', '$ c', 'E', '$ d'],
      [['a <<E\n> b\n$ c\nE'], ['d']],
    ],
    [['$ a <<E <<F', 'E', 'F', 'out'], [['a <<E <<F\nE\nF', 'out']]],
    [['$ a # b \\', 'out'], [['a # b \\', 'out']]],
    [['$ a \\\\', 'out'], [['a \\\\', 'out']]],
    [['$ a; \\', 'b'], [['a; \\\nb']]],
    [['$ \\', 'a', 'out'], [['\\\na', 'out']]],
    [
      ['$ # why', '> out', '$'],
      [['# why', '> out'], ['']],
    ],
  ])('%j', ([lines, steps]) => expect(read(block('console', ...lines))).toEqual({ steps, notices: [] }));

  test.for([
    [['$ a \\'], 'nothing follows its backslash'],
    [['$ a \\', '$ b'], 'not complete when the next one starts'],
    [['$ a |', '$ b'], 'not complete when the next one starts'],
    [['$ a \\ ', '  --dry-run'], 'has a space after it'],
    [['$ a \\ # why', '  --dry-run'], 'has a space after it'],
    [['$ a <<E', 'b'], 'never closed'],
    [['$ a <file>', 'out'], 'does not parse'],
  ])('%j is refused', ([lines, message]) =>
    expect(() => read(block('console', ...lines))).toThrow(new RegExp(`^a.md:2: .*${message}`)),
  );

  test('a command inside the quotes of another gets a warning', () => {
    expect(read(block('console', "$ echo it's", "$ echo that's")).notices).toEqual([
      expect.stringMatching(/^warning: a.md:3: .* a quote that opens at line 2/),
    ]);
  });
});

describe('a block that only --fence runs', () => {
  const plain = block('console', '$ a', 'out');
  test.for([
    ...[
      '% ',
      '$\u00a0',
      '❯ ',
      '▶ ',
      '$\t',
      '(venv) $ ',
      'me@box:~$ ',
      '[me@box src]$ ',
      'root@box:/# ',
      'me@box ~ % ',
      ' $ ',
    ].map((prompt) => [block('console', `${prompt}a`, 'out'), 'console']),
    [block('console', '  $ a', '  out'), 'console'],
    [block('shell-session', '$ a', 'out'), 'shell-session'],
    [block('{.console}', '$ a', 'out'), 'console'],
    [['<details>', '<summary>More</summary>', ...plain, '</details>'], 'console'],
    [['!!! tip "Title"', ...indented(plain)], 'console'],
    [['???+ tip', '', ...indented(['=== "Tab"', '', ...indented(plain)])], 'console'],
    [['- item', '', ...indented(['!!! tip', '', ...indented(plain)])], 'console'],
  ])('%j', ([lines, name]) => {
    expect(read(lines)).toEqual({ steps: [], notices: [expect.stringMatching(`^warning: .* --fence ${name},`)] });
    expect(read(lines, [name])).toEqual({ steps: [['a', 'out']], notices: [] });
  });

  test('the prompt is that of the first line, in any directory', () => {
    const { steps } = read(block('bash', 'me@box:~$ cd a', '$ 5', 'me@box:~/a$ b'), ['bash']);
    expect(steps).toEqual([['cd a', '$ 5'], ['b']]);
  });
});

test.for([
  [block('bash', '$ a'), []],
  [block('bash', '# install it', 'a'), ['bash']],
  [block('console', 'only output'), []],
  [block('shell-session skip', '$ a'), []],
  [block('bash,ignore', '$ a'), ['bash']],
  [block('console no_run', '$ a'), ['console']],
  [['````markdown', ...block('console', '$ a'), '<!-- cmdtest-run', 'b', '-->', '````'], ['console']],
])('%j is left out in silence under --fence %j', ([lines, fences]) =>
  expect(read(lines, fences)).toEqual({ steps: [], notices: [] }),
);

test.for([
  [indented(block('console', '$ a')), /^warning: a.md:1: .* reads it as text/],
  [['```sh', 'x', ...block('console', '$ a')], /^warning: a.md:3: .* line 1 is not closed/],
  [block('bash', '# first', '$ a'), /^warning: a.md:1: .* first line has no prompt/],
  [block('console', '➜  ~ a'), /^warning: a.md:1: .* first line has no prompt/],
  [block('console', '# apt install a'), /^warning: a.md:1: .* first line has no prompt/],
  [['<!--', '', ...block('console', '$ a'), '-->'], /^note: a.md:3: .* inside a comment/],
])('%j never runs, and that is said', ([lines, notice]) =>
  expect(read(lines, ['bash'])).toEqual({ steps: [], notices: [expect.stringMatching(notice)] }),
);

test('without --fence, "ignore" does not stop a console block', () => {
  expect(read(block('console ignore', '$ a'))).toEqual({
    steps: [['a']],
    notices: [expect.stringMatching(/^note: a.md:1: this block is run/)],
  });
});

test('a block without a name runs under --fence unnamed', () => {
  expect(read(block('', '$ a'))).toEqual({ steps: [], notices: [] });
  expect(read(block('', '$ a'), ['unnamed']).steps).toEqual([['a']]);
});

test('a block that loses its indentation gets a warning', () => {
  const lines = ['!!! tip', ...indented(['~~~console', '$ a']), '$ b', '', 'Prose'];
  expect(read(lines, ['console']).notices).toEqual([expect.stringMatching(/^warning: a.md:4: .* closing fence/)]);
});
