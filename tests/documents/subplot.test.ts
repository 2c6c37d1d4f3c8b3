import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  expectAsTitled,
  fence,
  runDoc,
  subplotScenario as scenario,
  testEachTitle,
  verdicts,
} from '../support/documents.ts';
import { needs, sandbox, sh } from '../support/sandbox.ts';

const embedded = (name, text, more = '') => fence(text, `{#${name} .file ${more}}`);
const FILES =
  embedded('a', 'one') +
  embedded('b', 'one', 'add-newline=no') +
  embedded('say', '#!/bin/sh\necho out; echo 1 >/dev/stderr; echo 2 >/dev/stderr');

const SAID = 'given executable file say\nwhen I run ./say';
const REMEMBERED = 'given file a\nwhen I remember metadata for file a';

/** What comes first, a step that then holds, and one that doesn't. */
const CHECKS = [
  ['', 'when I run true', 'when I run false'],
  ['', 'when I try to run false', 'when I try to run no-such-program'],
  ['', 'then I can run true', 'then I can run false'],
  ['given a directory d\nwhen I touch file d/x', 'when I run, in d, ls x', 'when I try to run, in e, true'],
  ['when I try to run sh -c "exit 3"', 'then exit code is 3\nand command fails', 'then command is successful'],
  ['when I run true', 'then exit code is not 1', 'then command fails'],
  ['', 'when I run true\nthen exit code is 0', 'then exit code is not 1'],
  [SAID, 'then stdout is exactly "out\\n"\nand stderr is exactly "1\\n2\\n"', 'then stdout is exactly "out"'],
  [SAID, 'then stdout isn\'t exactly "out"', 'then stderr isn\'t exactly "1\\n2\\n"'],
  [SAID, 'then stderr contains "\\n2"', 'then stdout contains "2"'],
  [SAID, 'then stdout doesn\'t contain "2"', 'then stderr doesn\'t contain "1"'],
  [SAID, 'then stdout matches regex ^o.t$', 'then stderr matches regex ^2'],
  [SAID, "then stdout doesn't match regex \\d", "then stderr doesn't match regex (?m)^2"],
  ['when I run echo', 'then stderr is empty', 'then stdout is empty'],
  ['when I send exactly "a\\tb" to stdin\nwhen I run cat', 'then stdout is exactly "a\\tb"', 'when I run grep a'],
  ['given file a\nwhen I redirect stdin from a', 'when I run grep one', 'when I run grep two'],
  [
    'when I set environment variable A to b c\ngiven srcdir is in the PATH',
    'when I run mine "b c"',
    'when I run mine $A',
  ],
  ['given helper script say for runcmd', 'then file say exists', 'then file a exists'],
  [
    'given file d/x from a\nwhen I remove file d/x',
    'then file d/x does not exist\nand directory d is empty',
    'then directory d is not empty',
  ],
  [
    'when I create directory d/e',
    'then directory d is not empty\nand directory d/e exists',
    'then directory d is empty',
  ],
  [
    'given a directory d\ngiven a directory e\nwhen I remove directory d',
    'then directory d does not exist',
    'then directory e does not exist',
  ],
  ['given file a', 'then file a contains "ne"', 'then file a does not exist'],
  ['given file a', 'then file a doesn\'t contain "x"', 'then directory a exists'],
  ['given file a\ngiven file b', 'then only files b, a exist', 'then only files a exist'],
  ['when I write "one" to file w', 'then file w and embedded file b match', 'then file w and embedded file a match'],
  ['given file a', 'then file a and embedded file b are different', 'then file a and embedded file a are different'],
  ['given file a\ngiven file b', 'then files a and b are different', 'then files a and b match'],
  ['given file a\ngiven file c from a', 'then files a and c match', 'then files a and missing are different'],
  ['given file a', 'then file a matches regex /^o.e$/', 'then file a matches regex "^n"'],
  ['given file a', 'then file a matches regex "e$"', 'then file a contains "x"'],
  ['given file a', 'then file a has a very recent modification time', 'then file a doesn\'t contain "on"'],
  [REMEMBERED, 'then file a has same metadata as before', 'then file a has changed from before'],
  [
    `${REMEMBERED}\nwhen I write "x" to file a`,
    'then file a has different metadata from before',
    'then file a has same metadata as before',
  ],
  [
    'given file o has modification time 1975-01-02 03:04:05',
    'then file o has a very old modification time',
    'then file o has a very recent modification time',
  ],
  [
    'when I touch file n',
    'when I run sh -c \'test "$HOME:$TMPDIR" = "$PWD:$PWD"\'',
    'then file n has a very old modification time',
  ],
];

describe('every built-in step holds where it should, and fails where it should', () => {
  // The failing scenario is the passing one up to its last step, so it can only fail there.
  const cases = Object.fromEntries(
    CHECKS.flatMap(([first, good, bad], n) => [
      [`passed: ${n}`, [first, good]],
      [`failed: ${n}`, [first, bad]],
    ]),
  );
  const scenarios = Object.entries(cases).map(([title, steps]) => scenario(title, ...steps));
  const files = { 'a.md': scenarios.join('') + FILES, mine: sh('test "$A" = "$1"') };
  testEachTitle(
    Object.keys(cases),
    () => verdicts(sandbox(files), ['a.md', '-j3']),
    (title) => `${title}: ${cases[title][1].replaceAll('\n', ', ')}`,
  );
});

const binding = (kind, pattern, name, cleanup) =>
  `- ${kind}: ${pattern}\n  impl:\n${['bash', 'python'].map((language) => `    ${language}: { function: ${name}${cleanup ? `, cleanup: ${cleanup}` : ''} }\n`).join('')}`;

const BINDINGS = [
  binding('given', 'a server {name}', 'start', 'stop'),
  binding('given', 'a mess', 'nothing', 'fails'),
  binding('when', 'I keep (?P<value>.+)\n  regex: true', 'keep'),
  binding('then', 'it is {value:text}', 'is_kept'),
  binding('then', 'file {name:file} has {size:uint} bytes', 'has_size'),
  binding('then', 'it quits', 'quits'),
].join('');

const FUNCTIONS = {
  bash: `start() { echo "start $(cap_get name)" >>"$srcdir/notes"; test "$(cap_get name)" != bad; echo; }
stop() { echo "stop $(cap_get name)" >>"$srcdir/notes"; }
nothing() { :; }
fails() { assert_contains abc x; }
keep() { ctx_set value "$(cap_get value)"; export KEPT=yes; }
is_kept() { assert_eq "$(ctx_get value)" "$(cap_get value)"; }
has_size() { assert_eq $(files_get "$(cap_get name)" | wc -c) "$(cap_get size)"; }
quits() { exit 0; }
`,
  python: `import os
def note(text):
    with open(srcdir + "/notes", "a") as f: print(text, file=f)
def start(ctx, name): note("start " + name); assert name != "bad"
def stop(ctx, name): note("stop " + name)
def nothing(ctx): pass
def fails(ctx): assert_ne(1, 1)
def keep(ctx, value): ctx.remember_value("v", value); os.environ["KEPT"] = "yes"
def is_kept(ctx, value): assert_eq(ctx.expand_values("\${v}"), value)
def has_size(ctx, name, size): assert_eq(str(len(get_file(name))), size)
def quits(ctx): os._exit(0)
`,
};

test.for(Object.keys(FUNCTIONS))(
  "a project's %s functions, with their context and cleanups",
  async (language, context) => {
    needs(context, language === 'python' ? 'python3' : language);
    const cases = [
      scenario(
        'passed: context',
        'when I keep "a" $b',
        'then it is "a" $b',
        'when I run printenv KEPT',
        'then file a has 4 bytes',
      ),
      scenario('failed: assertion', 'when I keep a', 'then it is b'),
      scenario('failed: step', 'given a server 1', 'and a server 2', 'and a server bad', 'and a server never'),
      scenario('failed: built-in step', 'given a server 3', 'when I run false'),
      scenario('failed: cleanup', 'given a server 4', 'given a mess'),
      scenario('failed: exit', 'then it quits'),
    ];
    const box = sandbox({
      'a.subplot': `markdowns: [a.md]\nbindings: [b.yaml, lib/runcmd.yaml]\nimpls:\n  ${language}: [f, lib/runcmd.py]\n`,
      'a.md': cases.join('') + FILES,
      'b.yaml': BINDINGS,
      f: FUNCTIONS[language],
    });
    expectAsTitled(
      await verdicts(box, ['a.subplot', 'a.md'], { reset: () => rmSync(box.path('notes')) }),
      cases.length,
    );
    expect(box.read('notes').trim().split('\n').join()).toBe(
      'start 1,start 2,start bad,stop 2,stop 1,start 3,stop 3,start 4,stop 4',
    );
  },
);

test('metadata may stand in the Markdown, Python shares the last command, and subheadings go on with a scenario', async (context) => {
  needs(context, 'python3');
  const box = sandbox({
    'a.md': `${scenario('failed: async', 'when I wait')}${scenario('passed: one', 'when I greet')}#${scenario('a part', 'then stdout is exactly "hi\\n"')}\n---\ntitle: x\nbindings: [b.yaml]\nimpls: { python: [f.py] }\n...\n`,
    'b.yaml': binding('when', 'I greet', 'greet') + binding('when', 'I wait', 'wait'),
    'f.py': 'async def wait(ctx): pass\ndef greet(ctx):\n    globals()["runcmd_run"](ctx, ["echo", "hi"])\n',
  });
  expectAsTitled(await verdicts(box, ['a.md']), 2);
});

const withBindings = (text, step) => ({
  'a.md': `---\nbindings: [b.yaml]\n...\n${scenario('s', step)}`,
  'b.yaml': text,
});

test.for([
  [{ 'a.md': scenario('s', 'given file missing') }, 'a.md:4: the document has no embedded file missing'],
  [{ 'a.md': scenario('s', 'then stdout contians "x"') }, 'nearest known step is: THEN stdout contains'],
  [{ 'a.md': scenario('s', 'and x') }, 'a.md:4: "and" must follow another step'],
  [{ 'a.md': scenario('s', 'when I remove directory ../x') }, "a.md:4: ../x is outside the scenario's directory"],
  [{ 'a.md': scenario('s', 'when I run echo "a') }, 'a.md:4: a quote is not closed'],
  [{ 'a.md': scenario('s', 'then stdout matches regex a++') }, 'a.md:4: cannot translate'],
  [{ 'a.md': scenario('s', 'given file a') + embedded('../a', '') }, 'cannot be the name of an embedded file'],
  [
    withBindings('- given: x\n  impl: { rust: { function: f } }\n', 'given x'),
    /a.md:7: only a Rust function[^]*--steps/,
  ],
  [withBindings('- given: x\n- given: "{a}"\n', 'given x'), 'a.md:7: more than one binding'],
  [withBindings('- given: x*\n', 'given x'), 'b.yaml:1: the simple pattern'],
  [withBindings('- given: x\n  function: f\n', 'given x'), 'b.yaml:2: the language of this function is unclear'],
  [withBindings('- given: [\n', 'given x'), /b.yaml:\d: not valid YAML/],
])('a bad document is refused (%#)', async ([files, message]) => {
  const { code, stderr } = await runDoc(sandbox(files), ['a.md']);
  expect(code).toBe(2);
  expect(stderr).toMatch(message);
});
