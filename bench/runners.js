import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const fromHere = (path) => fileURLToPath(new URL(path, import.meta.url));
const ORIGINAL = '/usr/bin/cmdtest';
const EARLIER = process.env.CMDTEST_EARLIER ?? '';
/** bats reads the whole file again for each test, so one long file would be unfair to it. */
const TESTS_PER_BATS_FILE = 25;
const BUBBLEWRAP = [['bwrap', '--unshare-net', '--ro-bind', '/', '/', 'true'], 'bubblewrap and namespaces'];

/**
 * Who is timed.
 *
 * - `needs` is a command that succeeds where the runner can work, and the name of what it lacks otherwise.
 * - `prepare(tests, directory, workload)` writes the tests into an empty directory and gives the command to time there:
 *   `{ program, args, env, prints, status }`. A run counts only with that exit status and `prints` in its output.
 * - A `baseline` gets a column of ratios.
 */
export const runners = {
  floor: { name: 'C floor', baseline: true, needs: [['cc', '--version'], 'a C compiler'], prepare: floor },
  node: { name: 'empty node', baseline: true, prepare: emptyNode },
  cmp: { name: 'cmp on a pipe', baseline: true, prepare: cmp },
  native: thisProject('native'),
  portable: thisProject('portable'),
  'native -j': thisProject('native', true),
  'portable -j': thisProject('portable', true),
  earlier: {
    name: 'an earlier cmdtest',
    baseline: true,
    needs: [['test', '-f', `${EARLIER}/bin/cmdtest.cjs`], 'a built checkout in $CMDTEST_EARLIER'],
    prepare: (...input) => {
      const command = runners.native.prepare(...input);
      return { ...command, args: command.args.with(0, `${EARLIER}/bin/cmdtest.cjs`) };
    },
  },
  'native, a tenth': {
    name: 'cmdtest, a tenth of them',
    baseline: true,
    prepare: (tests, ...rest) => runners.native.prepare(tests.slice(0, tests.length / 10), ...rest),
  },
  transcript: { name: 'cmdtest --transcript', ours: true, prepare: transcript },
  'cram, steps': {
    name: 'cram',
    baseline: true,
    needs: [['cram3', '--version'], "Debian's python3-cram"],
    prepare: cramSteps,
  },
  scripts: { name: 'a script for each', baseline: true, prepare: scriptForEach },
  each: { name: 'cmdtest --each', ours: true, prepare: each },
  'each --list': { name: 'cmdtest --list', ours: true, prepare: listInputs },
  'each --list, a tenth': {
    name: 'a tenth of them',
    baseline: true,
    prepare: (tests, directory) => listInputs(tests.slice(0, tests.length / 10), directory),
  },
  original: {
    name: 'original cmdtest',
    baseline: true,
    // A global install of this project can have the same path, but has no such flag.
    needs: [[ORIGINAL, '--dump-setting-names'], "Debian's cmdtest"],
    prepare: (...input) => ({ ...scriptSuite(...input), program: ORIGINAL, args: ['.'] }),
  },
  yarn: {
    name: 'original yarn',
    baseline: true,
    needs: [['/usr/bin/yarn', '--dump-setting-names'], "Debian's cmdtest"],
    prepare: (tests, directory) => ({
      program: '/usr/bin/yarn',
      args: [writeYarn(tests, directory)],
      prints: `PASS, with ${tests.length} `,
    }),
  },
  'cmdtest-doc': {
    name: 'cmdtest-doc',
    ours: true,
    prepare: (tests, directory) => ({
      program: process.execPath,
      args: [fromHere('../bin/cmdtest-doc.cjs'), writeYarn(tests, directory)],
      env: { XDG_CACHE_HOME: join(directory, '.cache') },
      prints: `${tests.length}/${tests.length} tests OK`,
    }),
  },
  cram: { name: 'cram', needs: [['cram3', '--version'], "Debian's python3-cram"], prepare: cram },
  'cram, files': {
    name: 'cram',
    baseline: true,
    needs: [['cram3', '--version'], "Debian's python3-cram"],
    prepare: cram,
  },
  'cmdtest-doc, cram': onCramFiles(),
  'cmdtest-doc, cram -j2': onCramFiles('-j2'),
  'cram, one file': {
    name: 'cram, as one test',
    needs: [['cram3', '--version'], "Debian's python3-cram"],
    prepare: cramAsOne,
  },
  bats: { name: 'bats', needs: [['bats', '--version'], 'bats'], prepare: bats },
  'bats -j': {
    name: 'bats -j',
    needs: [['sh', '-c', 'bats --version && parallel --version'], 'bats and GNU parallel'],
    prepare: bats,
  },
  isolate: {
    name: 'cmdtest --isolate',
    ours: true,
    needs: BUBBLEWRAP,
    prepare: (...input) => {
      const command = runners.native.prepare(...input);
      return { ...command, args: [...command.args, '--isolate'] };
    },
  },
  bwrap: { name: 'a loop of bubblewrap', baseline: true, needs: BUBBLEWRAP, prepare: bubblewrapLoop },
  testscript: {
    name: 'testscript',
    baseline: true,
    needs: [['sh', '-c', 'command -v testscript'], "Debian's go-internal"],
    prepare: testscript,
  },
  shelltest: {
    name: 'shelltestrunner',
    baseline: true,
    needs: [['shelltest', '--version'], 'shelltestrunner'],
    prepare: shelltest,
  },
  'shelltest -j': {
    name: 'shelltestrunner -j',
    baseline: true,
    needs: [['shelltest', '--version'], 'shelltestrunner'],
    prepare: shelltest,
  },
};

/** What a runner lacks on this machine, if anything. */
export function lackOf({ needs: [[program, ...args], what] = [['true']] }) {
  return spawnSync(program, args).status === 0 ? undefined : what;
}

function thisProject(launcher, parallel) {
  return {
    name: `cmdtest${launcher === 'native' ? '' : ', portable'}${parallel ? ' -j' : ''}`,
    ours: true,
    needs: launcher === 'native' ? [['test', process.platform, '=', 'linux'], 'Linux'] : undefined,
    prepare: (tests, directory, workload) => ({
      ...scriptSuite(tests, directory, workload),
      program: process.execPath,
      args: [fromHere('../bin/cmdtest.cjs'), '.', ...(parallel ? [`-j${workload.jobs}`] : [])],
      env: { CMDTEST_LAUNCHER: launcher, XDG_CACHE_HOME: join(directory, '.cache') },
    }),
  };
}

/** This project, with its default launcher, on a suite of these files. */
function onFiles(files, directory, prints, flags = []) {
  for (const [name, text] of files) {
    writeFileSync(join(directory, name), text, { mode: name.endsWith('.script') ? 0o755 : 0o644 });
  }
  return {
    program: process.execPath,
    args: [fromHere('../bin/cmdtest.cjs'), '.', ...flags],
    env: { XDG_CACHE_HOME: join(directory, '.cache') },
    prints,
  };
}

function transcript(tests, directory) {
  const files = [
    ['all.script', `#!/bin/sh\n${tests.map(({ command }) => `${command}\n`).join('')}`],
    ['all.options', '--transcript\n'],
    ['all.stdout', tests.map(({ command, stdout }) => `$ ${command}\n${stdout}`).join('')],
  ];
  return onFiles(files, directory, '1/1 tests OK');
}

function cramSteps(tests, directory) {
  writeFileSync(join(directory, 'all.t'), tests.map(({ command, stdout }) => `  $ ${command}\n  ${stdout}`).join(''));
  return { program: 'cram3', args: ['all.t'], prints: 'Ran 1 tests, 0 skipped, 0 failed' };
}

/** Each input is a test's command, which the one script reads into its own shell. */
function each(tests, directory) {
  const files = [['all.script', '#!/bin/sh\n. "./$1"\n'], ['all.options', '--each *.in\n'], ...inputs(tests)];
  return onFiles(files, directory, `${tests.length}/${tests.length} tests OK`);
}

/** The same work on the same inputs, with a script that names each. */
function scriptForEach(tests, directory) {
  const scripts = tests.map(({ name }) => [`${name}.script`, `#!/bin/sh\n. ./${name}.in\n`]);
  return onFiles([...scripts, ...inputs(tests)], directory, `${tests.length}/${tests.length} tests OK`);
}

function inputs(tests) {
  return tests.flatMap(({ name, command, stdout }) => [
    [`${name}.in`, `${command}\n`],
    [`${name}.stdout`, stdout],
  ]);
}

function listInputs(tests, directory) {
  const command = each(tests, directory);
  return { ...command, args: [...command.args, '--list'], prints: `${tests.at(-1).name}.in\n` };
}

function floor(tests, directory, { hooks }) {
  const program = join(directory, 'floor');
  execFileSync('cc', ['-O2', '-o', program, fromHere('floor.c')]);
  const scripts = writeScripts(tests, directory, hooks);
  return {
    program,
    args: hooks ? scripts.flatMap((script) => ['./setup', script, './teardown']) : scripts,
    env: { DATADIR: directory },
  };
}

function emptyNode(tests, directory) {
  writeFileSync(join(directory, 'empty.cjs'), '');
  return { program: process.execPath, args: ['empty.cjs'] };
}

function cmp(tests, directory, workload) {
  scriptSuite(tests, directory, workload);
  return {
    program: 'sh',
    args: ['-c', tests.map(({ name }) => `./${name}.script | cmp - ${name}.stdout`).join(' && ')],
  };
}

function cram(tests, directory, { hooks, fails }) {
  for (const { name, command, stdout } of tests) {
    const [before, after] = hooks ? [`  $ DATADIR=$PWD; ${hooks.setup}\n`, `  $ ${hooks.teardown}\n`] : ['', ''];
    writeFileSync(join(directory, `${name}.t`), `${before}  $ ${command}\n  ${stdout}${after}`);
  }
  const prints = `Ran ${tests.length} tests, 0 skipped, ${fails ? tests.length : 0} failed`;
  return { program: 'cram3', args: [directory], prints, status: Number(Boolean(fails)) };
}

function onCramFiles(...flags) {
  return {
    name: ['cmdtest-doc', ...flags].join(' '),
    ours: true,
    prepare: (tests, directory, workload) => ({
      ...cram(tests, directory, workload),
      program: process.execPath,
      args: [fromHere('../bin/cmdtest-doc.cjs'), '.', ...flags],
      env: { XDG_CACHE_HOME: join(directory, '.cache') },
      prints: `${tests.length}/${tests.length} tests OK`,
    }),
  };
}

/** The same processes as the floor, but with one directory and one verdict for them all. */
function cramAsOne(tests, directory) {
  writeScripts(tests, directory);
  writeFileSync(
    join(directory, 'all.t'),
    tests.map(({ name, stdout }) => `  $ "$TESTDIR/${name}.script"\n  ${stdout}`).join(''),
  );
  return { program: 'cram3', args: ['all.t'], prints: '0 failed' };
}

/** Without bats' `run`, which is slower. */
function bats(tests, directory, { hooks, fails, jobs }) {
  const head = hooks
    ? `setup() { DATADIR=$BATS_TEST_TMPDIR; ${hooks.setup}; }\nteardown() { ${hooks.teardown}; }\n`
    : '';
  const cases = tests.map(
    ({ name, command, stdout }) => `@test "${name}" {\n  [ "$(${command})" = "${stdout.trim()}" ]\n}\n`,
  );
  for (let first = 0; first < cases.length; first += TESTS_PER_BATS_FILE) {
    writeFileSync(
      join(directory, `${tests[first].name}.bats`),
      head + cases.slice(first, first + TESTS_PER_BATS_FILE).join(''),
    );
  }
  const args = ['--tap', ...(jobs ? ['--jobs', String(jobs), '--no-parallelize-within-files'] : []), '.'];
  return {
    program: 'bats',
    args,
    prints: `\n${fails ? 'not ' : ''}ok ${tests.length} `,
    status: Number(Boolean(fails)),
  };
}

/** It has no hooks and no directory for a test, so the hooks become part of the command. */
function shelltest(tests, directory, { hooks, fails, jobs }) {
  const line = (command) => (hooks ? `${hooks.setup}; ${command}; ${hooks.teardown}` : command);
  writeFileSync(
    join(directory, 'all.test'),
    tests.map(({ command, stdout }) => `$ ${line(command)}\n${stdout}>= 0\n`).join(''),
  );
  const args = ['--hide-successes', ...(jobs ? [`--threads=${jobs}`] : []), 'all.test'];
  return {
    program: 'shelltest',
    args,
    env: { DATADIR: directory },
    prints: `${fails ? 'Failed' : 'Passed'}  ${tests.length} `,
    status: Number(Boolean(fails)),
  };
}

/** Each test gets a directory of its own, and its output is compared with a file. */
function testscript(tests, directory, { hooks, fails }) {
  for (const { name, command, stdout } of tests) {
    const run = (line) => `exec sh -c '${line.replaceAll("'", "''")}'\n`;
    const [before, after] = hooks ? [`env DATADIR=$WORK\n${run(hooks.setup)}`, run(hooks.teardown)] : ['', ''];
    writeFileSync(
      join(directory, `${name}.txt`),
      `${before}${run(command)}cmp stdout want\n${after}-- want --\n${stdout}`,
    );
  }
  const args = tests.map(({ name }) => `${name}.txt`);
  return { program: 'testscript', args, status: Number(Boolean(fails)) };
}

/** The namespaces of --isolate, and nothing else: it compares no output. */
function bubblewrapLoop(tests, directory) {
  writeScripts(tests, directory);
  const flags = '--ro-bind / / --dev-bind /dev /dev --tmpfs /tmp --ro-bind "$PWD" "$PWD" --proc /proc';
  const loop = `for script in ./*.script; do bwrap --unshare-net --unshare-pid ${flags} "$script" || exit; done`;
  return { program: 'sh', args: ['-c', loop] };
}

function writeYarn(tests, directory) {
  const lines = [
    ...tests.flatMap(({ name, command, stdout }) => [
      `SCENARIO ${name}`,
      'GIVEN a file',
      `WHEN I run ${command}`,
      `THEN it says ${stdout.trim()}`,
    ]),
    ...['IMPLEMENTS GIVEN a file', ': >"$DATADIR/file"', 'IMPLEMENTS WHEN I run (.*)', '$MATCH_1 >>"$DATADIR/file"'],
    ...['IMPLEMENTS THEN it says (.*)', 'grep -qx "$MATCH_1" "$DATADIR/file"'],
  ];
  writeFileSync(join(directory, 'all.yarn'), lines.map((line) => `    ${line}\n`).join(''));
  return 'all.yarn';
}

function scriptSuite(tests, directory, { hooks, fails }) {
  writeScripts(tests, directory, hooks);
  for (const { name, stdout } of tests) writeFileSync(join(directory, `${name}.stdout`), stdout);
  return { prints: `${fails ? 0 : tests.length}/${tests.length} tests OK`, status: Number(Boolean(fails)) };
}

function writeScripts(tests, directory, hooks = {}) {
  const scripts = tests.map(({ name, command }) => [`./${name}.script`, command]);
  for (const [path, command] of [...scripts, ...Object.entries(hooks)]) {
    writeFileSync(join(directory, path), `#!/bin/sh\n${command}\n`, { mode: 0o755 });
  }
  return scripts.map(([path]) => path);
}
