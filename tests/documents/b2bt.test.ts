import { describe, expect, test } from 'vitest';
import { runDoc, testEachTitle, verdicts } from '../support/documents.ts';
import { sandbox, sh } from '../support/sandbox.ts';

const suite = (...cases) => `<?xml version="1.0"?>\n<test-suite program="tool">\n${cases.join('\n')}\n</test-suite>\n`;
const testCase = (name, body, more = '') => `<test-case name="${name}"${more}>${body}</test-case>`;

/** Each program evaluates its argument, in which $v tells them apart. */
const tools = { 'old/tool': sh('v=old', 'eval "$1"'), 'new/tool': sh('v=new', 'eval "$1"') };
const FLAGS = ['a.xml', '-c', 'new/tool', '--against=old/tool'];

describe('what is compared, and what is not', () => {
  const cases = [
    ['passed: the same', `<cmd>tool 'echo a; exit 3'</cmd>`],
    ['failed: stdout', `<cmd>tool 'echo $v'</cmd>`],
    ['failed: stderr', `<cmd>tool 'echo $v >&amp;2'</cmd>`],
    ['failed: exit code', `<cmd>tool 'test $v = old'</cmd><post>true</post>`],
    ['passed: files', `<cmd>tool 'echo $v >f'</cmd><post>cat f >&amp;2; false</post>`],
    ['failed: a post that is missing', `<cmd>tool true</cmd><post>no-such-program f</post>`],
    ['failed: the name is printed first', `<cmd>echo tool | tool 'echo $v'</cmd>`],
    ['failed: post', `<cmd>tool 'echo $v >f'</cmd><post>exit 1\ncat f</post>`],
    [
      'failed: output that moves to post',
      `<cmd>tool 'test $v = old &amp;&amp; echo a || echo a >f'</cmd><post>cat f</post>`,
    ],
    [
      'failed: pre lines are apart',
      `<pre>cd /; exit 1\ntouch f</pre><cmd>tool 'test -e f &amp;&amp; echo $v'; true</cmd>`,
    ],
    [
      'failed: stdin is stripped',
      `<stdin>\n  a \n\n b</stdin><cmd>tool 'test "$(tr "\\n" .)" != a.b. || echo $v'</cmd>`,
    ],
    [
      'failed: quoted stdin',
      `<stdin>" a"\n""\n"</stdin><cmd>tool 'test "$(tr "\\n\\42" .q)" != " a..q." || echo $v'</cmd>`,
    ],
    [
      'failed: quoted commands',
      `<pre>"echo "a" >f"</pre><cmd>"tool 'echo "$v" >g'"</cmd><post>"grep a f &amp;&amp; cat g"</post>`,
    ],
    [
      'passed: a tiny timeout, and a slow start',
      `<cmd>tool 'test $v = old || sleep 0.1; yes'</cmd>`,
      ' timeout="0.001"',
    ],
    ['passed: a tiny timeout, and an end', `<cmd>tool 'echo a; test $v = old || sleep 0.1'</cmd>`, ' timeout="0.05"'],
    ['failed: a tiny timeout, and different', `<cmd>tool 'yes $v'</cmd>`, ' timeout="0.001"'],
    ['failed: the name in quotes', `<cmd>toolbox=1 sh -c 'tool "echo \\$v"'</cmd>`],
    ['failed: neither can run', `<cmd>tool missing-program</cmd>`],
    [
      'passed: cut by its timeout',
      `<cmd>tool 'yes | head -c 99999; test $v = old || yes'; sleep 60</cmd>`,
      ' timeout="2"',
    ],
    ['failed: cut, and different', `<cmd>tool 'echo $v; sleep 60'</cmd>`, ' timeout="2"'],
    ['failed: not shell', `<cmd>tool "</cmd>`],
    ['failed: cut, and silent', `<cmd>tool 'test $v = new || echo a; sleep 60'</cmd>`, ' timeout="2"'],
    ['failed: only one is cut', `<cmd>tool 'test $v = old || sleep 60'</cmd>`, ' timeout="2"'],
    ['failed: different within its timeout', `<cmd>tool 'test $v = old'</cmd>`, ' timeout="30"'],
  ];
  const document = suite(...cases.map((parts) => testCase(...parts)));
  testEachTitle(
    cases.map(([title]) => title),
    () => verdicts(sandbox({ ...tools, 'a.xml': document }), [...FLAGS, '-j8']),
  );
});

test("a failure gives the case's line and a diff, and cases need no names of their own", async () => {
  const same = '<cmd>tool true</cmd>';
  const box = sandbox({
    ...tools,
    'a.xml': suite(testCase('x', same), testCase('x', same), `<test-case><cmd>tool 'echo $v'</cmd></test-case>`),
  });
  const { code, stdout } = await runDoc(box, FLAGS);
  expect(code).toBe(1);
  expect(stdout).toMatch(/^FAIL: 3: a.xml:5: stdout diff:\n.*\n.*\n@@ -1 \+1 @@\n-old\n\+new\n[^]*2\/3 tests OK/);
});

test.for([
  [suite('<test-case>'), /^a.xml:\d: not valid XML/],
  [
    '<!DOCTYPE x [\n<!ENTITY a "b">]>\n<test-suite program="tool"></test-suite>',
    /^a.xml:1: a DOCTYPE that declares entities/,
  ],
  [suite('<test-case><cmd>tool</cmd><pots/></test-case>'), /^a.xml:3: .*did you mean post/],
  [suite('<test-case><cmd>tool\ntool</cmd></test-case>'), /^a.xml:3: .*exactly one line/],
  [suite('<test-case><cmd>true</cmd></test-case>'), /^a.xml:3: the command never names the program/],
  [suite('<test-case timeout="1,5"><cmd>tool</cmd></test-case>'), /^a.xml:3: timeout="1,5"/],
  [suite(), /^no scenario found/],
])('a bad suite is refused (%#)', async ([text, message]) => {
  const { code, stderr } = await runDoc(sandbox({ ...tools, 'a.xml': text }), FLAGS);
  expect([code, stderr.replace('cmdtest-doc: ', '')]).toEqual([2, expect.stringMatching(message)]);
});
