import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { evaluate } from '../../src/documents/jsonata/evaluate.ts';
import { expectAsTitled, fence, runDoc, verdicts } from '../support/documents.ts';
import { root, sandbox } from '../support/sandbox.ts';

const STEPS = `IMPLEMENTS GIVEN I note (.*)
printf '%s\\n' "$MATCH_1" >>notes
[ -z "\${STEP_BLOCK-}" ] || cat "$STEP_BLOCK" >>notes
IMPLEMENTS WHEN the context becomes
cp "$STEP_BLOCK" "$CONTEXT"
IMPLEMENTS THEN it is (true|false)
"$MATCH_1"
IMPLEMENTS THEN try (\\d+) passes
echo >>"$DATADIR/tries"
test $(wc -l <"$DATADIR/tries") -eq "$MATCH_1"
`;

const feature = (frontMatter, ...paragraphs) =>
  `${frontMatter && `---\n${frontMatter}\n---\n`}${paragraphs.join('\n\n')}\n`;

async function run(features, ...flags) {
  const box = sandbox({ steps: STEPS, 'seed.json': '{"seeded": "given"}', notes: '' });
  features.forEach((text, index) => box.write({ [`f/${index}.feature.md`]: text }));
  const statuses = await verdicts(box, ['f', '--steps=steps', ...flags], { reset: () => rmSync(box.path('notes')) });
  return { statuses, notes: box.exists('notes') ? box.read('notes').trim().split('\n') : [] };
}

test('backgrounds, rules, outlines, variants and wrapped steps', async () => {
  const { statuses, notes } = await run([
    feature(
      'variants: [{ v: x }, { v: y }]',
      '# F',
      '## Background: passed: top',
      'Given I note top\n<variant.v>',
      '## Rule: r',
      '### Background: passed: rule',
      '<!-- a comment -->\nGiven I note rule',
      '### Scenario Outline: passed: o',
      '> Then it is false',
      'Given I note ${a}${variant.v}',
      '#### Examples',
      '| a |\n|---|\n| 1 |',
      '| a |\n|---|\n| 2 |',
      '## passed: plain',
      'Then it is true',
    ),
  ]);
  expectAsTitled(statuses, 10);
  expect(notes.join()).toBe(['x', 'y'].map((v) => `top ${v},rule,1${v},2${v}`).join());
});

test('the context fills placeholders, and later features see its updates', async () => {
  const { statuses, notes } = await run(
    [
      feature(
        'needs: [Writer]\nexampleContext: { a: { b: old }, own: mine, seeded: example }',
        '# Reader',
        '## passed: reads',
        'Given I note ${a.b} ${own}',
        fence('["$number{n}", "${none}"]', 'json'),
        '## failed: no value',
        'Given I note ${none}',
      ),
      feature(
        '',
        '# Writer',
        '## passed: writes',
        'Given I note ${seeded}',
        'When the context becomes',
        fence('{"a": {"b": "$(false) \'new\'"}, "n": 7}'),
      ),
    ],
    '--context=seed.json',
    '-j2',
  );
  expectAsTitled(statuses, 3);
  expect(notes).toEqual(['given', "$(false) 'new' mine", '[7, "${none}"]']);
});

test('JSONata sees the row, the variant and the changed context', async () => {
  const { statuses, notes } = await run([
    feature(
      'variants: [{ v: x }]\nexampleContext: { n: 1 }',
      '# F',
      '## Scenario Outline: passed: o',
      'Then it is ${n = 1}',
      'When the context becomes',
      fence('{"n": 250, "list": [{"a": 1}, {"a": 2}]}'),
      'Given I note ${a & variant.v & n} ${list.a} ${$base64encode("}")}',
      fence('["$number{$floor(n/100)}", ${$map(list, function($i) { $i.a * 2 })}, "${none[0]}"]'),
      '### Examples',
      '| a |\n|---|\n| r |',
      '## failed: an error in a fence',
      'Given I note never',
      fence('${$error("no")}'),
    ),
  ]);
  expectAsTitled(statuses, 2);
  expect(notes).toEqual(['rx250 [1,2] fQ==', '[2, [2,4], "${none[0]}"]']);
});

test.for(['($f := function() { $f() }; $f())', `$match("${'a'.repeat(60)}!", /^(a+)+$/)`])(
  '%s is stopped',
  (endless) => {
    const directory = join(root, 'dist');
    expect(evaluate(endless, {}, { directory, limitMs: 100 }).error).toBe('it was still running after 0.1 s');
    expect(evaluate('1 + 1', {}, { directory })).toEqual({ value: '2' });
  },
);

test('an export of plain paths goes without JSONata', async () => {
  const box = sandbox({ steps: STEPS, 'a.feature.md': feature('', '# F', '## S', 'Given I note ${a.b}') });
  await runDoc(box, ['a.feature.md', '--steps=steps', '--into=out']);
  expect(box.list('out/lib').filter((name) => name.endsWith('.cjs'))).toEqual(['check.cjs']);
});

test('what is skipped, and the order', async () => {
  const { statuses, notes } = await run([
    feature('order: last', '# A', '## passed: last', 'Given I note last'),
    feature(
      '',
      '# B',
      '## skipped: empty',
      '## failed: b',
      'Then it is false',
      'Given I note never',
      '## skipped: the rest',
      'Given I note never',
    ),
    feature('needs: [B]', '# C', '## skipped: needs a failure', 'Given I note never'),
    feature('run: never', '# D', '## skipped: never', 'Given a step that is not written'),
    feature('needs: D', '# E', '## skipped: needs a skip', 'Given I note never'),
    feature('order: first', '# F', '## passed: first', 'Given I note first'),
  ]);
  expectAsTitled(statuses, 8);
  expect(notes).toEqual(['first', 'last']);
});

test('run: only keeps what it needs', async () => {
  const one = (frontMatter, title, status) =>
    feature(frontMatter, `# ${title}`, `## ${status}: ${title}`, 'Then it is true');
  expectAsTitled(
    (await run([one('run: only\nneeds: [B]', 'A', 'passed'), one('', 'B', 'passed'), one('', 'C', 'skipped')]))
      .statuses,
    3,
  );
});

test('Soon tries again for a while, and Then does not', async () => {
  const one = (title, step) => feature('', `# ${title}`, `## ${title}`, step);
  const features = [
    one('passed: soon', 'Soon try 3 passes'),
    one('failed: then', 'Then try 2 passes'),
    one('failed: never', 'Soon it is false'),
  ];
  expectAsTitled((await run(features, '--eventually=1.5')).statuses, 3);
});

test.for([
  [feature('', '# F', '## S', 'And it is true'), ':5: "And" must follow another step'],
  [feature('', '# F', '## S', 'Then it is odd'), ':5: nothing implements'],
  [feature('', '# F', '## S', 'But it is true'), ':5: a step cannot start with "But"'],
  [feature('', '# F', '## S', '- Then it is true'), ':5: a step must be a paragraph'],
  [feature('', '# F', 'Then it is true'), ':3: this step is not under'],
  [feature('', '# F', '## S', 'Given I note ${$now(}'), ':5: ${$now(} is not valid JSONata'],
  [feature('', '# F', '## Scenario Outline: o', 'Then it is true'), ':3: a Scenario Outline needs'],
  [feature('', '# F', '## S', 'Then it is true', '```', 'Then it is false'), ':7: this code block is never closed'],
  [feature('', '# F', '## S', 'Then it is true', '<!--', 'Then it is false'), ':7: this comment is never closed'],
  [feature('', '# F', '## S', '> a note\nThen it is false'), ':6: a step needs a blank line'],
  [
    feature(
      '',
      '# F',
      '## Scenario Outline: o',
      'Then it is ${a}',
      '### Examples',
      '| a |\n|---|\n| true |',
      '| false |',
    ),
    ':13: this is not part of a table',
  ],
  [feature('x: 1\nrun: always', '# F'), ':3: run must be never or only'],
  [feature('needs: [', '# F'), ': not valid YAML'],
  [feature('needs: [G]', '# F', '## S', 'Then it is true'), ':2: no feature has the title "G"'],
  [feature('needs: [F]', '# F', '## S', 'Then it is true'), ':2: needs makes a cycle: F -> F'],
])('a bad feature is refused (%#)', async ([text, message]) => {
  const { code, stderr } = await runDoc(sandbox({ steps: STEPS, 'a.feature.md': text }), [
    'a.feature.md',
    '--steps=steps',
  ]);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/^cmdtest-doc: a.feature.md:\d+: /)]);
  expect(stderr).toContain(message);
});
