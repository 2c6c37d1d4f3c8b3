import { describe, expect, test } from 'vitest';
import { launchers, sandbox } from '../support/sandbox.ts';

describe.for(launchers)('%s', (launcher) => {
  test('a setup passes variables on as data, and a failure shows a bounded part of what hooks print', async () => {
    const box = sandbox({
      't/setup-once': `echo 'SUITE=$(exit 1) "x"' >>"$CMDTEST_ENV"`,
      't/a.setup': 'echo "OWN=a" >>"$CMDTEST_ENV"',
      't/a.script': 'echo "$SUITE $OWN"',
      't/a.stdout': '$(exit 1) "x" a\n',
      't/b.script': 'test -z "$OWN" && test -n "$SUITE"',
      't/c.setup': 'printf "A=1\\nexport B=2\\n" >>"$CMDTEST_ENV"',
      't/c.script': '',
      't/d.setup': 'seq 100000',
      't/d.script': 'false',
      't/teardown-once': 'test -n "$SUITE"',
    });
    const { summary, tests } = JSON.parse((await box.run(['t', '--report=json'], { launcher })).stdout);
    expect(summary).toMatchObject({ ok: 2, failures: 2 });
    expect(tests[2].failures[0].message).toBe(
      't/c.setup: line 2 of $CMDTEST_ENV is not NAME=VALUE; leave out "export"',
    );
    const [{ title, text }] = tests[3].failures[0].blocks;
    expect([title, text.length < 17_000, text.slice(-7)]).toEqual(['output of d.setup:', true, '100000\n']);
  });
});
