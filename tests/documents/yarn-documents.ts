const code = (...lines) => `${lines.map((line) => `    ${line}\n`).join('')}\nSome prose.\n\n`;

const COMMON = code(
  ...['ASSUMING', 'GIVEN', 'WHEN', 'THEN', 'FINALLY'].flatMap((kind) => [
    `IMPLEMENTS ${kind} (true|false)`,
    '"$MATCH_1"',
    `IMPLEMENTS ${kind} note (.*)`,
    'printf "%s\\n" "$MATCH_1" >>"$SRCDIR/notes"',
  ]),
);
const scenario = (...lines) => code('SCENARIO one', ...lines);
const one = (...lines) => ({ 'a.yarn': scenario(...lines) + COMMON });
const checking = (...lines) => ({ 'a.yarn': scenario('THEN it holds') + code('IMPLEMENTS THEN it holds', ...lines) });
const matching = (regex, text) => ({
  'a.yarn':
    scenario(`THEN ${text}`) + code(`IMPLEMENTS THEN ${regex}`, 'echo "${MATCH_1-unset}|${MATCH_2-unset}" >>notes'),
});

/** For each: its files, the flags, and the verdict of the run. What steps write into `notes` is compared too. */
export const DOCUMENTS = {
  'each keyword': [
    one('FINALLY note 5', 'GIVEN note 2', 'ASSUMING note 1', 'WHEN note 3', 'THEN note 4'),
    [],
    'passed',
  ],
  'AND after each keyword': [
    one('GIVEN true', 'AND note 1', 'FINALLY true', 'AND note 3', 'THEN true', 'AND note 2'),
    [],
    'passed',
  ],
  'a failing step': [one('GIVEN false', 'THEN note never', 'FINALLY note tidy'), [], 'failed'],
  'a failing FINALLY': [one('THEN true', 'FINALLY false', 'AND note never'), [], 'failed'],
  'a failing assumption': [
    one('THEN note never', 'ASSUMING false', 'AND note never', 'FINALLY note never'),
    [],
    'skipped',
  ],
  'a required assumption': [
    one('ASSUMING false', 'THEN true', 'FINALLY note never'),
    ['--require-assumptions'],
    'failed',
  ],
  'exit code 77': [checking('exit 77'), [], 'failed'],
  continuations: [one('THEN note a', '... b   c', '...   d'), [], 'passed'],
  'quotes and dollars': [one(`THEN note "a" 'b' $HOME $(false) \`false\` \\n; * é`), [], 'passed'],
  'steps in several blocks': [{ 'a.yarn': scenario('GIVEN note 1') + code('THEN note 2') + COMMON }, [], 'passed'],
  EXAMPLE: [
    { 'a.yarn': scenario('THEN true') + code('EXAMPLE', 'THEN false') + code('EXAMPLE') + code('junk') + COMMON },
    [],
    'passed',
  ],
  'an HTML comment': [
    { 'a.yarn': `${scenario('THEN true')}<!--\n\n${code('THEN false')}-->\n\n${COMMON}` },
    [],
    'passed',
  ],
  'an HTML element': [
    { 'a.yarn': `${scenario('THEN true')}<div>\n\n${code('THEN false')}</div>\n\n${COMMON}` },
    [],
    'passed',
  ],
  'a list': [{ 'a.yarn': `${scenario('THEN true')}* item\n\n${code('THEN false')}${COMMON}` }, [], 'passed'],
  tabs: [{ 'a.yarn': '\tSCENARIO one\n\tTHEN\tx\n\n\tIMPLEMENTS THEN x\n\techo "a\tb" >notes\n' }, [], 'passed'],
  'code in the next block': [
    { 'a.yarn': scenario('THEN x') + code('IMPLEMENTS THEN x') + code('false') },
    [],
    'failed',
  ],
  'its own $$ and $0': [checking('sh -c "test \\$PPID = $$"', 'grep -q PPID "$0"', 'true'), [], 'passed'],
  'no arguments, and its own traps': [checking('trap "echo $# >notes" EXIT'), [], 'passed'],
  'set -e': [checking('false', 'true'), [], 'failed'],
  'set -u': [checking('echo "$NOTHING"'), [], 'failed'],
  'the environment': [
    checking('echo "$TERM $SHELL $LC_ALL $USER $USERNAME $LOGNAME ${TZ-} ${TMPDIR-} ${XDG_CACHE_HOME-} $X" >notes'),
    ['--env', 'X=a=b'],
    'passed',
  ],
  'the directories': [
    checking('test "$HOME" = "$DATADIR/HOME"', 'test "$PWD" = "$SRCDIR"', 'ls -A "$DATADIR" >notes'),
    [],
    'passed',
  ],
  '--cd-datadir': [checking('test "$(pwd -P)" = "$DATADIR"'), ['--cd-datadir'], 'passed'],
  'a process for each step': [
    {
      'a.yarn':
        scenario('GIVEN x', 'THEN x') +
        code('IMPLEMENTS GIVEN x', 'export A=1; cd /', 'IMPLEMENTS THEN x', 'echo "${A-unset}" >notes'),
    },
    [],
    'passed',
  ],
  'any case': [matching('A (\\w+)', 'a Été'), [], 'passed'],
  'groups that are named or idle': [matching('(?P<n>a)(b)? (?P=n)\\Z', 'a a'), [], 'passed'],
  "Python's escapes": [matching('\\"(.{,3})\\" \\{([]x]+)}', '"ab" {]x}'), [], 'passed'],
  'a match of only the start': [matching('a|ab', 'ab'), [], 'refused'],
  'two implementations': [
    { 'a.yarn': scenario('THEN true') + COMMON + code('IMPLEMENTS THEN t.*', 'true') },
    [],
    'refused',
  ],
  'a missing step': [one('THEN nothing'), [], 'refused'],
  'an allowed missing step': [
    { 'a.yarn': scenario('THEN nothing') + code('SCENARIO two', 'THEN note 2') + COMMON },
    ['--allow-missing-steps'],
    'passed',
  ],
  'no THEN': [one('GIVEN true'), [], 'refused'],
  'AND first': [one('AND true', 'THEN true'), [], 'refused'],
  'an unknown keyword': [one('THEN true', 'BUT true'), [], 'refused'],
  'one name twice': [one('THEN true', 'SCENARIO one', 'THEN true'), [], 'refused'],
  'no scenario': [{ 'a.yarn': COMMON }, [], 'refused'],
  'several files': [
    { 'a.yarn': scenario('GIVEN note 1'), 'b.yarn': code('THEN note 2'), 'c.yarn': COMMON },
    [],
    'passed',
  ],
  '--run': [one('THEN false', 'SCENARIO The  Second', 'THEN note 2'), ['-r', 'the second'], 'passed'],
  '--stop-on-first-fail': [one('THEN false', 'SCENARIO two', 'THEN note never'), ['--stop-on-first-fail'], 'failed'],
  'shell libraries': [
    { ...checking('greet >notes'), 'x.sh': 'name=x\n', 'y.sh': 'greet() { echo "hi $name"; }' },
    ['-s', 'x.sh', '--shell-library=y.sh'],
    'passed',
  ],
  'another shell': [checking('false', '[[ a == a ]]'), ['--shell=bash', '--shell-arg=-u'], 'passed'],
  Python: [
    {
      ...checking('import mine', 'with open("notes", "w") as f:', '    f.write(mine.x + y)'),
      'mine.py': 'x = "a"\n',
      'lib.py': 'y = "b"\n',
    },
    ['--shell=python3', '--shell-arg=', '-s', 'lib.py'],
    'passed',
  ],
  'Python that fails': [checking('assert 1 == 2'), ['--shell', 'python3', '--shell-arg', ''], 'failed'],
};
