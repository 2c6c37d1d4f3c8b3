import { expect, test } from 'vitest';
import { respell } from '../../src/cli/doc/bbt-spellings.ts';
import { DOC_OPTIONS } from '../../src/cli/doc/table.ts';
import { expectAsTitled, runDoc, verdicts } from '../support/documents.ts';
import { sandbox } from '../support/sandbox.ts';

test.for([
  ['--keep-going --keep_going --recursive -sb a.md', 'a.md'],
  ['--junit r.xml --tmp-dir=t -e x -i y', '--report=junit=r.xml --tempdir=t --exclude-step=x --include=y'],
  ['-em -ic -ibl', '--exact_match --ignore_casing --ignore_blank_lines'],
  ['-hm --ignore-casing --exact-match -iw', '--exact_match --ignore_whitespaces'],
  ['--select -em -vt -ic -td -- -iw', '--select -em -vt -ic -td -- -iw'],
])('%s is read as %s', ([given, meant]) => {
  expect(respell(DOC_OPTIONS, given.split(' ')).join(' ')).toBe(meant);
});

test('a missing or needless value is refused under the name that was written', () => {
  expect(() => respell(DOC_OPTIONS, ['--junit'])).toThrow('--junit needs a value');
  expect(() => respell(DOC_OPTIONS, ['--keep-going=no'])).toThrow('--keep-going takes no value');
});

test('AsciiDoc is found in a directory, and has its own headings and fences', async () => {
  const text = '== Scenario: inside\n```\n- Then I get an error\n';
  const scenario = (title, expected) =>
    `== Scenario: ${title}\n====\n# prose\n====\n- When I run \`cat f\`\n- Then I get\n+\n[source]\n----\n${expected}----\n`;
  const document = `= Background\n- Given the file \`f\`\n----\n${text}----\n${scenario('passed: same', text)}${scenario('failed: other', 'x\n')}`;
  const box = sandbox({ 'd/a.adoc': document.replaceAll('\n', '\r\n') });
  expectAsTitled(await verdicts(box, ['--keep-going', 'd']), 2);
});

const FILTERED = `# Background
- Given I run \`echo base\`
# Feature: fruit
## Scenario: apple
- When I run \`echo one\`
- And I run \`echo two\`
## Scenario: pear
- When I run \`echo three\`
# Feature: tools
## Scenario: saw
- When I run \`echo four\`
`;

test.for([
  ['--select FRUIT -e pear', 'base one two'],
  ['--select two', 'base two'],
  ['-e fruit --include pear', 'base three base four'],
  ['-e a.md -i saw', 'base four'],
])('%s leaves the steps %s', async ([flags, words]) => {
  const { stdout } = await runDoc(sandbox({ 'a.md': FILTERED }), ['--explain', ...flags.split(' '), 'a.md']);
  expect([...stdout.matchAll(/run: echo (\w+)/g)].map(([, word]) => word).join(' ')).toBe(words);
});
