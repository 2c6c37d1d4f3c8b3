// What makes a run fast must not show: a DATADIR that is used again, late news, a stored environment.
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { launchers, sandbox, sh } from '../support/sandbox.ts';

const numbered = (scripts) => Object.fromEntries(scripts.map((script, index) => [`t/${1000 + index}.script`, script]));

describe.for(launchers)('%s', (launcher) => {
  test('whatever a test did to DATADIR, the next one finds it new', async () => {
    const deeds = ['touch x', 'mkdir .x', 'chmod 500 .', 'touch -t 200101010000 .', 'rmdir "$PWD"', 'sleep 0.05', ':'];
    const check = sh('cd "$DATADIR" || exit', 'ls -A', 'find . ! -perm -700 -o -mtime +1');
    const box = sandbox(numbered([...deeds, ...deeds].flatMap((deed) => [sh('cd "$DATADIR"', deed), check])));
    expect((await box.run(['t'], { launcher })).stdout).toBe('28/28 tests OK, 0 failures\n');
  });

  test('no test starts before the last has ended, or after --fail-fast has stopped the run', async () => {
    const logs = sh('echo "$TESTNAME" >>log', 'echo "$TESTNAME done" >>log');
    const box = sandbox(numbered([...Array(8).fill(logs), sh('echo wrong'), logs]));
    const { stdout } = await box.run(['t', '--fail-fast'], { launcher });
    expect(stdout).toContain('8/10 tests OK, 1 failures, 1 not run');
    expect(box.read('log')).toBe(Array.from({ length: 8 }, (_, index) => `100${index}\n100${index} done\n`).join(''));
  });

  test('a script is read after the one before it has ended', async () => {
    const rewrite = (name, text) => `printf '${text}' >t/${name}.script`;
    const first = sh(rewrite(1001, 'true\\n'), rewrite(1002, '#!/bin/sh\\r\\n'), rewrite(1003, '#!/nowhere -x\\n'));
    const box = sandbox(numbered([first, sh('false'), sh(), sh()]));
    const { stdout } = await box.run(['t'], { launcher });
    expect(stdout).toContain('1002.script: its #! line ends in a carriage return');
    expect(stdout).toContain('1003.script: its #! line names /nowhere, which does not exist');
    expect(stdout).toContain('2/4 tests OK, 2 failures');
  });

  test('a skipped test is not started, and a golden file is read after its script', async () => {
    const box = sandbox({
      ...numbered([sh(), sh(), sh('touch ran'), sh('echo new >t/1003.stdout', 'echo old'), sh('echo a')]),
      't/1002.options': 'skip\n',
      't/1003.stdout': 'old\n',
      't/1004.stdout': 'a\nb\n',
    });
    expect((await box.run(['t', '-q'], { launcher })).stdout).toContain('2/5 tests OK, 2 failures, 1 skipped');
    expect(box.exists('ran')).toBe(false);
  });

  test('each test gets its own variables, however long and in any script', async () => {
    const names = ['a', `b${'é'.repeat(100)}`, 'c', `d${'x'.repeat(126)}🙂`, 'e'];
    const box = sandbox({ 't/c.options': 'env=ONLY=c\n' });
    for (const name of names) {
      box.write({
        [`t/${name}.script`]: sh('echo "$TESTNAME $ONLY"'),
        [`t/${name}.stdout`]: `${name} ${name === 'c' ? 'c' : ''}\n`,
      });
    }
    expect((await box.run(['t'], { launcher })).stdout).toBe('5/5 tests OK, 0 failures\n');
  });
});

test('a plain run loads no library and no feature that it does not use', async () => {
  const box = sandbox({
    't/a.script': sh(),
    'spy.cjs': `const fs = require('fs'), read = fs.readFileSync;
      fs.readFileSync = (path, ...rest) => (/dist.*cjs$/.test(path) && console.error(path), read(path, ...rest));`,
  });
  const { stderr } = await box.run(['t'], { launcher: launchers[0], env: { NODE_OPTIONS: '--require ./spy.cjs' } });
  const sources = stderr
    .trim()
    .split('\n')
    .map((path) => readFileSync(path, 'utf8'))
    .join('');
  expect(sources).toContain('src/run/run.ts');
  expect(sources).not.toMatch(/src\/(?:documents|report\/formats|compare\/pattern|cli\/watch)\//);
  if (launchers[0] === 'native') expect(sources).not.toMatch(/^\/\/.* node_modules\//m);
  expect(readdirSync(box.tmp)).toEqual([]);
});
