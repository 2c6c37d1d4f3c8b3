import { describe, expect, test } from 'vitest';
import { cmdtest, launchers, sandbox, sh } from '../support/sandbox.ts';

/** CMDTEST_MANY=2000 gives the full-size run. */
const many = Number(process.env.CMDTEST_MANY ?? 100);
const numbered = (count, files) => Object.assign({}, ...Array.from({ length: count }, (_, n) => files(n)));
const holding = (name) => sh(`mkdir "${name}" || exit 1`, 'sleep 0.03', `rmdir "${name}"`);

describe.each(launchers)('%s launcher', (launcher) => {
  test(
    'tests never get the results of others, and the report is that of a serial run',
    { timeout: 600 * many },
    async () => {
      // Every third has no golden files, so that its output shows in the report.
      const golden = (n) => ({
        [`t/${n}.stdout`]: `out ${n}\n`,
        [`t/${n}.stderr`]: `$DATADIR ${n}\n`,
        [`t/${n}.exit`]: `${n % 120}`,
      });
      const script = (n) => sh(`echo out ${n}`, `echo "$DATADIR" ${n} >&2`, `exit ${n % 120}`);
      const box = sandbox(numbered(many, (n) => ({ [`t/${n}.script`]: script(n), ...(n % 3 > 0 && golden(n)) })));
      const serial = await box.run(['t'], { launcher });
      expect(serial.stdout).toContain(`${many - Math.ceil(many / 3)}/${many} tests OK`);
      expect(await box.run(['t', '-j32'], { launcher })).toEqual(serial);
    },
  );

  test('tests overlap, across suites too, each with its own JOBSLOT', async () => {
    const meet = sh(
      'mkdir "slot-$JOBSLOT"',
      'until [ -d slot-1 ] && [ -d slot-2 ] && [ -d slot-3 ]; do sleep 0.02; done',
    );
    const box = sandbox({ 't/x/a.script': meet, 't/x/b.script': meet, 't/y/c.script': meet });
    expect(await box.run(['t', '-j3'], { launcher })).toMatchObject({ code: 0 });
  });

  test.for(['--serial', '--lock=db', '--shared-datadir'])('%s keeps tests apart', async (flag) => {
    const box = sandbox(numbered(4, (n) => ({ [`t/${n}.script`]: holding('resource') })));
    expect(await box.run(['t', '-j4', flag], { launcher })).toMatchObject({ code: 0 });
  });

  test('few file descriptors slow the run down, and fail no test', async () => {
    const box = sandbox(numbered(50, (n) => ({ [`t/${n}.script`]: sh('sleep 0.05') })));
    const result = await box.run(['-c', 'ulimit -n 128; exec "$0" t -j50', cmdtest], { program: 'sh', launcher });
    expect(result).toMatchObject({ code: 0, stderr: expect.stringContaining('raise it with ulimit -n') });
  });

  test('a script that was just written or copied can be run at once', async () => {
    const writeAndRun = sh('cd "$DATADIR"', 'printf "#!/bin/sh\\n" >new', 'chmod +x new', './new && ./copied');
    const box = sandbox({
      't/setup-once': sh('printf "#!/bin/sh\\n" >"$DATADIR/copied"', 'chmod +x "$DATADIR/copied"'),
      ...numbered(40, (n) => ({ [`t/${n}.script`]: writeAndRun })),
    });
    expect(await box.run(['t', '-j16'], { launcher })).toMatchObject({ code: 0 });
  });
});
