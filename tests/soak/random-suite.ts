// Random suites for --accept. Each script does the same on every run, apart from where it runs.
import { symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { sh } from '../support/sandbox.ts';

const PRINTS = [
  'echo plain',
  '"$COMMAND"',
  'echo "built in 12 ms, 4 files"',
  'echo "$DATADIR/file"',
  'echo "$COMMONDIR/file" >&2',
  'echo "$HOME"',
  'echo "$TMPDIR"',
  'echo "$SUITEDIR"',
  'pwd',
  `printf '%-150s|\\n' "$DATADIR" "$COMMONDIR"`,
  `printf '%-150s|\\n' "$HOME"`,
  `echo '$DATADIR $HOME $COMMONDIR'`,
  `printf 'a\\0b\\377\\r\\n\\033[1m'`,
  `printf '\\357\\273\\277mark\\n\\n  \\n'`,
  `echo '{{\\d+}}'; echo ...`,
  'echo "variant $VARIANT"',
  'ls "$DATADIR"',
];

const MAKES = [
  'echo text >"$DATADIR/file"',
  'echo "$DATADIR $COMMONDIR $HOME" >"$DATADIR/paths"',
  'echo "$SUITEDIR" >"$DATADIR/suite"',
  'mkdir -p "$DATADIR/empty/inner"',
  'echo ignored >"$DATADIR/build.log"',
  'mkdir -p "$DATADIR/own"; echo "*.o" >"$DATADIR/own/.gitignore"; : >"$DATADIR/own/a.o"',
  'mkdir -p "$DATADIR/.git"; : >"$DATADIR/.git/HEAD"',
  'ln -sf file "$DATADIR/relative"',
  'ln -sf "$DATADIR/file" "$DATADIR/absolute"',
  ': >"$DATADIR/tool"; chmod 700 "$DATADIR/tool"',
  ': >"$DATADIR/.gitkeep"',
  `printf 'a\\r\\n\\377' >"$DATADIR/odd name é"`,
];

const BREAKS = [`ulimit -c 0; sh -c 'kill -SEGV $$'; exit`, 'no-such-program | sort', 'no-such-program; exit', 'if'];

const FLAGS = [
  '--hermetic',
  '--cd-datadir',
  '--replace=s/plain/simple/',
  '--filter=cat',
  '--ignore=space,crlf',
  '--ignore=order',
  '--retries=1',
  '--fail-on-leak',
];

const PATTERNS = ['built in {{\\d+}} ms, 3 files\n', '...\nold\n', '{{[a-z]+}}\n{{.*}} old\n'];

/** True once in `n` times. */
const seldom = (n) => fc.integer({ min: 1, max: n }).map((drawn) => drawn === 1);
const maybe = (n, ...values) => fc.tuple(seldom(n), fc.constantFrom(...values)).map(([is, one]) => (is ? [one] : []));
const joined = (...lists) => fc.tuple(...lists).map((drawn) => drawn.flat());

const tests = fc.record({
  lines: joined(
    fc.shuffledSubarray(PRINTS, { maxLength: 3 }),
    fc.subarray(MAKES, { maxLength: 2 }),
    maybe(8, ...BREAKS),
    maybe(5, 'exit 3', 'exit 129'),
  ),
  options: joined(fc.subarray(FLAGS, { maxLength: 2 }), maybe(12, '--xfail', '--skip', '--order=last')),
  golden: fc.constantFrom('none', 'none', 'old', 'old', 'link', ...PATTERNS),
  tree: fc.constantFrom('none', 'none', 'empty', 'old'),
  hasVariants: seldom(5),
});

export const rounds = fc
  .record({
    tests: fc.array(tests, { minLength: 6, maxLength: 10 }),
    /** Those of every run, and those of the accepting run alone. */
    flags: joined(fc.subarray(FLAGS, { maxLength: 2 }), maybe(6, '--shared-datadir')),
    acceptFlags: joined(maybe(2, '-j3'), maybe(4, '--shuffle=7'), maybe(4, '--test=case[1-4]*'), maybe(6, '--keep')),
    way: fc.constantFrom('run', 'run', 'evidence', 'against'),
  })
  .filter(({ flags, way }) => way !== 'against' || !flags.includes('--shared-datadir'));

export const isBroken = ({ lines }) => lines.some((line) => BREAKS.includes(line));

/** The tests are tests/case0, tests/case1 and so on. */
export function writeSuite(box, round) {
  box.write({
    '.gitignore': '*.log\n/tests/*-actual\n/tests/*-diff\n',
    reference: sh('echo reference'),
    other: sh('echo other'),
    'tests/notes-diff.txt': "the user's own\n",
  });
  for (const [index, { lines, options, golden, tree, hasVariants }] of round.tests.entries()) {
    const stem = `tests/case${index}`;
    const variants = hasVariants ? ['--variant=one', '--variant=two'] : [];
    box.write({ [`${stem}.script`]: sh(...lines), [`${stem}.options`]: [...options, ...variants, ''].join('\n') });
    if (tree !== 'none') box.write({ [`${stem}.after/${tree === 'old' ? 'old' : ''}`]: 'old\n' });
    const linkable = round.tests.findIndex((other) => other.golden === 'old');
    if (PATTERNS.includes(golden)) box.write({ [`${stem}.stdout-pattern`]: golden });
    else if (golden === 'old') box.write({ [`${stem}.stdout`]: 'plain\n' });
    else if (golden === 'link' && linkable >= 0) symlinkSync(`case${linkable}.stdout`, box.path(`${stem}.stdout`));
  }
}
