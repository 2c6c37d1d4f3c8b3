import { sh } from './sandbox.ts';

/** Text that means something to one report format or another. Each is a test's name, and a line of its output. */
const SYNTAX = [
  ']]> & "quotes"',
  '<script>alert(1)',
  '```',
  '`one` | two',
  'a # TODO later',
  'b \\# SKIP \\',
  'ok 9',
  'Bail out!',
  '::error::forged',
  'c ##[error]forged',
  '100%0A, d: e',
];

/** Pairs of what a test is called and how a report must show that. */
const NAMES = [
  ...SYNTAX.map((text) => [text, text]),
  ['red\x1b[31m', 'red\\x1b[31m'],
  ['non\ufffe', 'non\\ufffe'],
  ['two\nok 9\r', 'two\\nok 9\\r'],
];

export const shownNames = NAMES.map(([, shown]) => shown);

const LINES = [...SYNTAX, '', '...', '---', '1..1', '</script>', '\ttab'];

const output = Buffer.concat([Buffer.from(`${LINES.join('\n')}\n\x1b[31m \ufffe \r `), Buffer.from([0xff, 0x0a])]);

/** The lines that every test in `shownNames` prints, as a report must show them. */
export const shownLines = [...LINES, '\\x1b[31m \\ufffe \\r \\xff'];

/** A suite `t`, for `sandbox`, with a failed `teardown-once` and each status that a plain, whole run can give. */
export const hostileSuite = {
  output,
  ...Object.fromEntries(NAMES.map(([name]) => [`t/${name}.script`, sh('cat output')])),
  't/line-two.script': sh('echo same', 'echo new'),
  't/line-two.stdout': 'same\nold\n',
  't/passes.script': sh(),
  't/skips.script': sh(),
  't/skips.options': '--skip=<script> ``` ]]> # TODO ##[error]\n',
  't/known.script': sh('cat output'),
  't/known.options': '--xfail=bug 12\n',
  't/wobbles.script': sh('test -e tried || { touch tried; cat output; }'),
  't/wobbles.options': '--retries 1\n',
  // A NUL turns a diff into a note on binary data, but a hook's output is shown as it is.
  't/teardown-once': sh('cat output', "printf 'nul\\000\\n'", 'exit 1'),
};

export const hostileSummary = {
  total: NAMES.length + 5,
  ok: 2,
  failures: NAMES.length + 2,
  skipped: 1,
  accepted: 0,
  flaky: 1,
  xfailed: 1,
  notRun: 0,
};
