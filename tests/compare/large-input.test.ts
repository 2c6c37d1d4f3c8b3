import { statSync, truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sandbox, until } from '../support/sandbox.ts';

const NEST = 'for (let n = 0; n < 30; n++) fs.mkdirSync("d".repeat(200)), process.chdir("d".repeat(200))';
const DIG = `cd "$DATADIR"; "${process.execPath}" -e '${NEST}'`;
const nested = (levels, inner) => '['.repeat(levels) + inner + ']'.repeat(levels);
const data = (name, format, golden, output) => ({
  [`t/${name}.options`]: `--compare ${format}`,
  [`t/${name}.script`]: `echo '${output}'`,
  [`t/${name}.stdout`]: golden,
});

test('input up to the limits passes, and input past them fails with the cause', async () => {
  const box = sandbox({
    ...data('yaml', 'yaml', nested(1000, '1'), nested(1000, '1.0')),
    ...data('json', 'json', nested(3000, '1'), nested(3000, '1.0')),
    ...data('deep', 'yaml', nested(100_000, ''), '1'),
    't/dig.script': DIG,
    't/long.script': DIG,
    't/long.after/x': '',
    't/sparse.before/big': 'start',
    't/sparse.script': 'head -c 5 big; echo; echo $(wc -c <big); du -k big >"$SUITEDIR/../used"',
    't/sparse.stdout': 'start\n50000000\n',
    'scratch/': '',
  });
  truncateSync(box.path('t/sparse.before/big'), 50e6);
  const { stdout } = await box.start(['t'], { env: { TMPDIR: box.path('scratch') } }).done;
  expect(stdout).toContain('t/deep.stdout:1: cannot compare this YAML: it is nested too deeply');
  expect(stdout).toContain('$DATADIR holds a path that is longer than the system allows');
  expect(stdout).toContain('4/6 tests OK');
  expect(box.list('scratch')).toEqual([]);
  expect(parseInt(box.read('used'))).toBeLessThan(statSync(box.path('t/sparse.before/big')).blocks / 2 + 8192);
});

test('a signal stops an expression that is still matching', async () => {
  const box = sandbox({
    't/a.script': `echo ${'a'.repeat(60)}; touch ran`,
    't/a.stdout-pattern': '{{(a+)+b}}\n',
  });
  const { child, done } = box.start(['t']);
  await until(() => box.list('.').includes('ran'));
  child.kill('SIGTERM');
  const { stdout } = await done;
  expect(child.exitCode ?? child.signalCode).toBeOneOf([143, 'SIGTERM']);
  expect(stdout).not.toContain('still matching');
});
