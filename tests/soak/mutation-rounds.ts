// Random tests, each with one change to its program that the test must notice.
import fc from 'fast-check';
import { isInstalled, sh } from '../support/sandbox.ts';

const FRESH_NUMBER = 'n=$(($(od -An -N4 -tu4 /dev/urandom) % 900000 + 100000))';
const STATUS = ['status', 'crash'];

/** A line that the program prints. `text` is a format of printf in double quotes, so it may hold $n, which varies. */
const line = (text, more) => ({ text, stream: 1, ...more });
const pick = (list, n) => list[n % list.length];

/** The mutation that puts `to` in the place of `from` in one file of the round. */
const rewrite =
  (from, to, path = 'prog') =>
  ({ files }) => ({ [path]: files[path].replace(from, () => to) });

/** The mutation that changes any one line that no wildcard covers whole. */
const anyLine =
  (change) =>
  ({ files, lines }, n) => {
    const checked = lines.filter(({ isCovered }) => !isCovered);
    const chosen = pick(checked, n);
    return rewrite(printing(chosen), change(chosen))({ files });
  };

/** Each takes a round and a random number, and returns the files that change. `null` removes a file. */
const MUTATIONS = {
  byte: anyLine((old) => printing({ ...old, text: old.text.replace(/[a-z]/, (letter) => letter.toUpperCase()) })),
  'trailing space': anyLine((old) => printing({ ...old, text: `${old.text} ` })),
  'dropped line': anyLine(() => ':'),
  stream: anyLine((old) => printing({ ...old, stream: 3 - old.stream })),
  'added invalid byte': anyLine((old) => printing({ ...old, text: `\\377${old.text}` })),
  'other invalid byte': rewrite('caf\\351', 'caf\\350'),
  'colour of trailing blanks': (round, n) => rewrite('\\033[41m', pick(['\\033[42m', ''], n))(round),
  measurement: rewrite('limit 250 ms', 'limit 900 ms'),
  status: (round, n) => rewrite(/^exit \d+$/m, `exit ${pick(round.status === 0 ? [1, 3] : [0, 1], n)}`)(round),
  crash: (round, n) => rewrite(/^exit \d+$/m, `ulimit -c 0; kill -${pick(['SEGV', 'ABRT', 'KILL'], n)} $$`)(round),
  'missing program': () => ({ prog: null }),
};

/** After these, --accept must record nothing. */
const BREAKING = ['crash', 'missing program'];

const FILE_MUTATIONS = {
  'content of a file': rewrite('echo contents', 'echo Contents'),
  'missing file': rewrite(/^echo contents.*/m, ':'),
  'added file': rewrite('echo contents', ': >"$DATADIR/more"; echo contents'),
  'mode of a file': rewrite(/^exit /m, 'chmod +x "$DATADIR/made"; exit '),
};

const SERVER = `use Socket;
socket(my $server, PF_INET, SOCK_STREAM, 0) or die $!;
bind($server, sockaddr_in($ENV{PORT}, INADDR_LOOPBACK)) && listen($server, 5) or die $!;
$SIG{PIPE} = 'IGNORE';
while (accept(my $client, $server)) { print $client 'pong'; close $client }
`;
const CLIENT = `use Socket;
socket(my $server, PF_INET, SOCK_STREAM, 0) or die $!;
connect($server, sockaddr_in($ENV{PORT}, INADDR_LOOPBACK)) or die $!;
print <$server>;
`;

const MASKED = {
  uuid: 'request 123e4567-e89b-42d3-a456-426614$n served',
  address: 'object at 0x7ffd00$n freed',
  duration: 'waited $n ms for 3 locks',
  time: 'started 2024-03-05T10:20:30.${n}Z by cron',
  date: 'due on 03/1$((n % 10))/20$((n % 90 + 10)) at noon',
  user: 'owned by $(id -un) alone',
  host: 'served from me@$(uname -n) today',
  // An expression takes the rest of the list, so this comes last.
  'ticket=T-[0-9]{6,8}': 'closed T-$n as done',
};

/**
 * A round has each feature once in `oneIn` times, if its `programs` are installed, and if the features above it include
 * all of `requires` and none of `conflicts`. `give` takes one of `variants` and the names of those features. It returns any of:
 *
 * - `options`, and `acceptOptions` for the runs that accept
 * - `files`, by their path in the round's directory
 * - `lines` that the program prints, and `actions`, which are its other commands
 * - `before` and `after`: the script's commands around the call of the program
 * - `edit`: turns an accepted stdout into a pattern, as a person would
 * - `mutations` that only this feature can notice, and `excuses`: the names of those that it may let pass
 */
const FEATURES = {
  transcript: {
    oneIn: 3,
    variants: [[], ['(exit 7)']],
    give: (failing) => ({
      options: ['--transcript'],
      before: ["echo '[starting]'", ...failing],
      after: ["echo '[finished]'", 'echo filler'],
      excuses: ['stream'],
    }),
  },
  terminal: {
    oneIn: 6,
    variants: ['--tty', '--tty=color', '--tty=60x10,color'],
    give: (flag) => ({
      options: [flag],
      excuses: [
        'stream',
        'trailing space',
        'other invalid byte',
        ...(flag.endsWith('color') ? [] : ['colour of trailing blanks']),
      ],
    }),
  },
  masks: {
    oneIn: 3,
    variants: [...Object.keys(MASKED).map((kind) => [kind]), Object.keys(MASKED)],
    give: (kinds) => ({
      options: [`--mask=${kinds.join(',')}`],
      lines: kinds.map((kind) => line(MASKED[kind])),
      excuses: kinds.includes('duration') ? ['measurement'] : [],
    }),
  },
  replace: {
    oneIn: 4,
    variants: ['s/worker \\d+/worker N/', 's/(worker) \\d+/$1/'],
    give: (rule) => ({ options: [`--replace=${rule}`], lines: [line('worker $n is idle')] }),
  },
  against: {
    oneIn: 6,
    give: () => ({
      options: ['--against=./reference', '--ignore-file=out'],
      actions: ['echo contents >"$DATADIR/made"'],
      mutations: FILE_MUTATIONS,
      // Without the program, the whole run is refused. The two programs talk to the same server.
      excuses: ['missing program', 'reply of the server'],
    }),
  },
  learnt: {
    oneIn: 6,
    conflicts: ['against'],
    give: () => ({
      acceptOptions: ['--repeat=3'],
      lines: [
        line('the last build took $n ms'),
        line('peak memory was 1.$((n % 90 + 10))GB'),
        line('archive size 3.51GB'),
        line('peer 10.20.30.$((n % 250)) has joined the group'),
      ],
      mutations: {
        'constant size': rewrite('3.51GB', '0.00GB'),
        'constant part of an address': rewrite('10.20.30', '10.20.31'),
      },
    }),
  },
  patterns: {
    oneIn: 3,
    conflicts: ['against'],
    variants: ['{{\\d+}}', '{{.*}}'],
    give: (wildcard) => ({
      lines: [line('job $n is queued'), line('filler', { isCovered: true })],
      edit: (text) =>
        text
          .replace(/^job \S+ is/m, `job ${wildcard} is`)
          .replace(/^filler$/gm, '...')
          .replace(/^\[(starting|finished)\]$/gm, '[{{.*}}]')
          .replace(/^\[7\]$/m, '[{{7|8}}]')
          .replaceAll('caf\xe9\n', 'caf{{\\udce9}}\n'),
    }),
  },
  'gap over all output': {
    oneIn: 3,
    requires: ['transcript', 'patterns'],
    give: () => ({
      edit: (text) => text.replace(/^(?![$[]).+\n/gm, '...\n').replace(/(^\.\.\.\n)+/gm, '...\n'),
      excuses: [
        ...Object.keys(MUTATIONS).filter((name) => ![...STATUS, ...BREAKING].includes(name)),
        'constant size',
        'constant part of an address',
        'reply of the server',
      ],
    }),
  },
  tree: {
    oneIn: 4,
    give: (_, others) => ({
      options: ['--ignore-file=out'],
      files: { 't.before/given': 'given\n', 't.after/': '' },
      actions: others.includes('against') ? [] : ['echo contents >"$DATADIR/made"'],
      mutations: FILE_MUTATIONS,
    }),
  },
  each: {
    oneIn: 6,
    variants: [['one'], ['one', 'two']],
    give: (names) => ({
      options: ['--each=cases/*.txt'],
      files: Object.fromEntries(names.map((name) => [`cases/${name}.txt`, `${name}\n`])),
      actions: ['read -r word <"$INPUT"'],
      lines: [line('input holds $word')],
    }),
  },
  server: {
    oneIn: 12,
    programs: ['perl'],
    variants: ['localhost:$PORT', 'port $PORT', 'socket $PORT'],
    give: (address) => ({
      options: ['--server=exec perl "$SUITEDIR/server.pl"'],
      files: { 'server.pl': SERVER, 'client.pl': CLIENT },
      lines: [line(`got $(perl "$SUITEDIR/client.pl") from ${address} at once`)],
      mutations: { 'reply of the server': rewrite('pong', 'pang', 'server.pl') },
    }),
  },
  fakes: {
    oneIn: 5,
    variants: [[], ['--ignore=call-order'], ['--ignore=call-count']],
    give: (flags, others) => ({
      options: ['--fake=tool', ...flags],
      files: { 't.calls': "$ tool apply - <<'EOF'\n> EOF\n" },
      actions: ['echo manifest | tool apply -', `tool push 'my app' "$DATADIR/x"`, 'tool log'],
      mutations: {
        'argument of a call': rewrite("'my app'", 'my app'),
        'input of a call': rewrite('echo manifest', 'echo Manifest'),
        'added call': rewrite('tool log', 'tool log; tool rm'),
        'dropped call': rewrite('tool log', ':'),
        'repeated call': rewrite('tool log', 'tool log; tool log'),
        'order of calls': rewrite(/^(tool push.*\n)tool log\n/m, `tool log\ntool push 'my app' "$DATADIR/x"\n`),
      },
      excuses: [
        ...(flags[0]?.endsWith('count') ? ['repeated call'] : []),
        ...(flags.length > 0 ? ['order of calls'] : []),
        ...(flags[0]?.endsWith('count') && !others.includes('against') ? ['dropped call'] : []),
      ],
    }),
  },
  platform: {
    oneIn: 6,
    conflicts: ['against', 'patterns', 'each'],
    give: () => ({ options: ['--platform=here'], files: { 't.stdout@here': '', 't.stdout@there': 'other\n' } }),
  },
  wrap: {
    oneIn: 6,
    variants: ['env', 'env CHECKED=yes'],
    give: (wrapper) => ({ options: [`--wrap=${wrapper}`] }),
  },
  isolate: {
    oneIn: 16,
    programs: ['bwrap', 'nsenter'],
    variants: ['--isolate', '--isolate=net', '--isolate=files'],
    give: (flag) => ({ options: [flag] }),
  },
};

/** Without its status, only the shell's message shows that the program is missing, and `...` matches that too. */
const pipeline = (program, { names }) => ({
  steps: [`${program} | cat`],
  excuses: names.includes('gap over all output') ? [...STATUS, 'missing program'] : STATUS,
});

/** Ways to call the program. A script that throws the program's status away excuses a change to it. */
const CALLS = [
  (program) => ({ steps: [program] }),
  pipeline,
  (program, round) =>
    round.shell === 'bash' ? { steps: ['set -o pipefail', `${program} | cat`] } : pipeline(program, round),
  (program) => ({ steps: [`${program} >"$DATADIR/out"`, 'status=$?', 'cat "$DATADIR/out"', '(exit $status)'] }),
  (program, { names }) => ({
    steps: ['out=$DATADIR/out', `${program} > "$out"`, 'cat "$out"'],
    excuses: names.includes('transcript') ? [] : STATUS,
  }),
];

export const rounds = fc
  .record({
    features: fc.record(
      Object.fromEntries(
        Object.entries(FEATURES).map(([name, { oneIn, variants = [undefined] }]) => [
          name,
          fc.record({ die: fc.integer({ min: 1, max: oneIn }), variant: fc.constantFrom(...variants) }),
        ]),
      ),
    ),
    shell: fc.constantFrom('sh', 'bash'),
    hasShebang: fc.boolean(),
    program: fc.constantFrom('"$COMMAND"', '"$SUITEDIR/prog"', 'prog'),
    call: fc.constantFrom(...CALLS),
    status: fc.constantFrom(0, 0, 3),
    mutation: fc.nat(),
    detail: fc.nat(),
  })
  .map(buildRound)
  // Together, the features of a round may excuse every mutation.
  .filter(({ mutation }) => mutation !== undefined);

function buildRound(drawn) {
  const { names, parts } = chooseFeatures(drawn.features);
  const shell = isInstalled(drawn.shell) ? drawn.shell : 'sh';
  const program = names.includes('against') || names.includes('wrap') ? '"$COMMAND"' : drawn.program;
  const call = drawn.call(program, { shell, names });
  const all = (key) => [...parts, call].flatMap((part) => part[key] ?? []);

  // Standard error comes first, so that its place among the lines is the same when they go through a pipe.
  const lines = [
    line('warning: low on tea', { stream: 2 }),
    line('hello — “world”'),
    line('limit 250 ms'),
    line('menu of the caf\\351'),
    line('bar \\033[41m   \\033[0m'),
    ...all('lines'),
  ];
  const noise = lines.some(({ text }) => /\$[({]*n\b/.test(text)) ? [FRESH_NUMBER] : [];
  const prog = sh(...noise, ...all('actions'), ...lines.map(printing), `exit ${drawn.status}`);
  const shebang = drawn.hasShebang ? [`#!/usr/bin/env ${shell}`] : [];
  const options = [
    ...(drawn.hasShebang ? [] : [`--shell=${shell}`]),
    ...(program === '"$COMMAND"' ? ['--command=./prog'] : []),
    ...(program === 'prog' ? ['--path=.'] : []),
    ...all('options'),
  ];
  const files = {
    prog,
    ...(names.includes('against') && { reference: prog }),
    't.script': textOf([...shebang, ...all('before'), ...call.steps, ...all('after')]),
    ...Object.assign({}, ...all('files')),
  };

  const possible = Object.entries(Object.assign({}, MUTATIONS, ...all('mutations')));
  const unexcused = possible.filter(([name]) => !all('excuses').includes(name));
  const [name, mutate] = pick(unexcused, drawn.mutation) ?? [];
  return {
    features: names,
    files,
    options: textOf(options),
    acceptOptions: textOf([...options, ...all('acceptOptions')]),
    edits: all('edit'),
    mutation: name && {
      name,
      isBreaking: BREAKING.includes(name),
      files: mutate({ files, lines, status: drawn.status }, drawn.detail),
    },
  };
}

function chooseFeatures(drawn) {
  const [names, parts] = [[], []];
  const isChosen = (name) => names.includes(name);
  for (const [name, { programs = [], requires = [], conflicts = [], give }] of Object.entries(FEATURES)) {
    const { die, variant } = drawn[name];
    if (die !== 1 || !requires.every(isChosen) || conflicts.some(isChosen) || !programs.every(isInstalled)) continue;
    parts.push(give(variant, names));
    names.push(name);
  }
  return { names, parts };
}

const printing = ({ text, stream }) => `printf "${text}\\n" >&${stream}`;
const textOf = (lines) => [...lines, ''].join('\n');
