// Each name starts with the verdict. All text here has one character for each byte.
const raw = String.raw;
const steps = (...lines) => lines.map((line) => `  ${line}\n`).join('');

/** A command, lines that allow its output, and lines that don't. */
const OUTPUTS = {
  plain: ['echo a; echo b', ['a\nb'], ['a', 'b\na', 'a\nb\nc', 'a \nb', 'a\nb\n']],
  stderr: ['echo a; echo b >&2; echo c', ['a\nb\nc'], ['a\nc']],
  blank: ['echo', [''], [' ']],
  status: ['(exit 3)', ['[3]', '[?] (glob)', raw`\[\d\] (re)`], ['[4]']],
  zero: ['true', [], ['[0]', '* (glob)']],
  'like-status': ['echo [1]', ['[1]'], []],
  'no-eol': ['printf a', ['a (no-eol)', '? (no-eol) (glob)'], ['a', 'a (re)']],
  eol: ['echo a', ['a (esc)', raw`\141 (esc)`], ['a (no-eol)']],
  'no-eol-status': ['printf a; false', ['a (no-eol)\n[1]'], ['a (no-eol)']],
  glob: ['echo a.c', ['a* (glob)', '??? (glob)'], ['?? (glob)', '[a].c (glob)', '..c (glob)', 'a*']],
  'glob-escape': [raw`printf '%s\n' '*?\x'`, [raw`\*\?\\x (glob)`, raw`*\x (glob)`], [raw`\?* (glob)`]],
  literal: ['echo "+++ (re)"', ['+++ (re)'], []],
  tab: [raw`printf 'a\tb\n'`, [raw`a\tb (esc)`, 'a\tb', raw`a\\tb \(esc\) (re)`], [raw`a\tb`, raw`a\sb (re)`]],
  utf8: [raw`printf '\303\251\n'`, ['\xc3\xa9', raw`\xC3\xa9 (esc)`], ['\xe9', '? (glob)', '\xc3\xa9 (re)']],
  bytes: [raw`printf '\0\377\\\n'`, [raw`\x00\xff\\ (esc)`, '\0\xff\\'], [raw`\x00\xfe\\ (esc)`]],
  'bytes-no-eol': [raw`printf '\1'`, [raw`\x01 (no-eol) (esc)`], [raw`\x01 (esc) (no-eol)`]],
  'bytes-in-command': ['echo \xff', [raw`\xff (esc)`], []],
  cr: [raw`printf 'a\rb\r\n'`, ['a\\r (no-eol) (esc)\nb\\r (esc)'], [raw`a\rb\r (esc)`]],
  'like-command': ["echo '$ a'", [raw`\x24 a (esc)`], []],
  locale: ['echo $LANG $LC_ALL $LANGUAGE $TZ $COLUMNS "[$CDPATH$GREP_OPTIONS]"', ['C C C GMT 80 []'], []],
  names: ['echo $TESTSHELL; test -f "$TESTDIR/$TESTFILE"; ls -A', ['/bin/sh'], []],
  directory: [
    'pwd; echo $TMPDIR $TEMP $TMP',
    ['/*/cramtests*/passed-directory-0.t (glob)\n/*/tmp /*/tmp /*/tmp (glob)'],
    [],
  ],
  missing: ['no-such-program', ['*no-such-program*not found (glob)\n[127]'], ['[127]']],
};

/** Expressions that match `ab12` in Python, and ones that don't or that it takes as not valid. */
const EXPRESSIONS = [
  raw`\w+\d{2} (?P<x>a)b1(?!(?P=x)). [a-b]{,2}12\Z a(?#note)b.*?$ \x61\142[^\W_]+ ab|x (?i:AB)12 (?s:.)b\d+ .*(?<=\d{2}) [[:a]b12`,
  raw`ab1 b12 ^ab12 x|ab12 +++ (?i)AB12 (?i:A)B12 [[:alpha:]]+12 ab12\z \p{L}+12 \x{61}b12 \u0061b12 (?<x>a)b12 .*(?<=\d+) [^]+ \1ab12() \U00000061b12`,
].map((list) => list.split(' ').map((pattern) => `${pattern} (re)`));

const outputs = Object.entries({ ...OUTPUTS, re: ['echo ab12', ...EXPRESSIONS] }).flatMap(
  ([rule, [command, ...lists]]) =>
    ['passed', 'failed'].flatMap((verdict, at) =>
      lists[at].map((lines, index) => [`${verdict}-${rule}-${index}`, steps(`$ ${command}`, ...lines.split('\n'))]),
    ),
);

export const DOCUMENTS = {
  ...Object.fromEntries(outputs),
  'passed-state': steps('$ a=1; f() { echo $a; }; mkdir d; cd d', '$ f; basename "$PWD"', '1', 'd'),
  'passed-last-status': steps('$ false', '[1]', '$ echo $?', '0'),
  'failed-no-status': steps('$ false'),
  'passed-continued': steps('$ cat <<END', '> a', '> ', '> END', 'a', ''),
  'failed-continued-late': steps('$ echo a', 'a', '> true'),
  'passed-prose': `Words\n $ false\n$ false\n\n${steps('$ echo a', 'a')}\nMore \xff\n`,
  'failed-prose-between': `${steps('$ echo a')}\n${steps('a')}`,
  'failed-indented-prose': `${steps('words', '$ true')}`,
  'failed-no-space': steps('$ true', '$true'),
  'passed-no-last-newline': '  $ echo a\n  a',
  'passed-exit-last': steps('$ true', '$ exit 3'),
  'passed-exit-output': steps('$ echo a; exit', 'a (no-eol)'),
  'failed-exit-early': steps('$ exit 0', '$ echo a', 'a'),
  'failed-errexit': steps('$ set -e', '$ false', '[1]', '$ echo a', 'a'),
  'failed-syntax': steps('$ if', '$ echo a', 'a'),
  'passed-trap': steps('$ trap "echo a" EXIT', 'a (no-eol)'),
  'failed-trap': steps('$ trap "echo a" EXIT'),
  'passed-own-printf': steps('$ printf() { echo mine; }', '$ printf', 'mine'),
  'passed-no-path': steps('$ PATH=', '$ echo a', 'a'),
  'passed-long-file': steps(`$ : ${'x'.repeat(100_000)}`, '$ echo a', 'a'),
  'passed-raw-command': steps("$ printf %s '\x01\x7f\x81\x82\x88\\$`' | od -An -tx1", ' 01 7f 81 82 88 5c 24 60'),
  'passed-temporary-name': steps('$ basename "$CRAMTMP"', 'cramtests-[a-z0-9_]{8} (re)'),
  'passed-late-output': steps('$ (sleep 0.1; echo a) &', 'a (no-eol)'),
  'passed-subshell-80': steps('$ (exit 80)', '[80]'),
  'skipped-80': steps('$ echo a', 'b', '$ exit 80', '$ false'),
};

/** What a command finds on its input depends on how far the shell has read ahead. */
export const WITH_DASH = {
  'passed-stdin': steps('$ test -p /dev/stdin', '$ sort /dev/stdin', '$ cat', '$ echo a', 'a'),
  // cram writes 4,096 bytes at a time, so in a longer file its own verdict depends on timing.
  'passed-stdin-in-long-file': steps(...Array(100).fill('$ : a').with(0, '$ cat')),
  'failed-stdin-eats-commands': steps('$ cat >/dev/null', `$ : ${'x'.repeat(100_000)}`, '$ echo a', 'a'),
};

export const WITH_FLAGS = {
  'passed-bash': '    $ [[ a ]] && echo {1..2} ${TESTSHELL##*/}\n    1 2 bash\n',
  'passed-message': '    $ no-such-program\n    *bash: line 2: no-such-program: command not found (glob)\n    [127]\n',
  'passed-shallow': '  $ false\n    $ echo a\n    . (re)\n',
  'failed-shallow': '    $ echo a\n  a\n',
  'passed-stdin': '    $ test -p /dev/stdin\n',
  'failed-stdin-eats-commands': '    $ cat >/dev/null\n    $ echo a\n    a\n',
  'passed-kept': '    $ echo $TZ $COLUMNS $LANGUAGE\n    EST5 33 en\n',
  'failed-reset': '    $ echo $TZ\n    GMT\n',
};
