// What may be recorded, excused or counted as agreement.
import { describe, expect, test } from 'vitest';
import { CRASHES, statuses, testAcceptCases } from '../support/accept-cases.ts';
import { launchers, needs, sandbox } from '../support/sandbox.ts';
import { shared } from '../support/shared-run.ts';

const CASES = {
  crash: ['failed', './prog', { stdout: 'good\n' }],
  'crash-verified': ['failed', './prog', { verify: 'true' }],
  'crash-expected': ['accepted', 'echo new; ./prog', { exit: '139' }],
  'crash-excused': ['xfailed', './prog', { options: 'xfail' }],
  'usage-error': ['accepted', 'exit 129'],
  missing: ['failed', 'no-such-program | sort'],
  'missing-in-stdout': ['failed', 'printf prompt; gti init 2>&1; true'],
  'missing-verified': ['passed', 'gti; true', { verify: 'true' }],
  'missing-verified-and-different': ['failed', 'gti; true', { verify: 'true', stdout: 'good\n' }],
  'syntax-verified': ['failed', "(eval 'if then'); true", { verify: 'true' }],
  'missing-filtered': ['failed', 'gti; true', { stdout: 'x\n', options: 'filter sed /found/d' }],
  'missing-expected': ['accepted', 'gti; echo new', { 'stderr-pattern': '{{.*}}gti: {{.*}}not found\n' }],
  'missing-excused': ['failed', 'gti', { options: 'xfail' }],
  'missing-of-program': ['accepted', 'sh -c gti; true'],
  'syntax-excused': ['failed', 'if then', { options: 'xfail' }],
  'missing-and-slow': ['failed', 'gti; sleep 60', { options: 'xfail\ntimeout 1' }],
  'skip-on-retry': ['failed', 'false', { options: 'retries 1', setup: 'mkdir "$COMMONDIR/x" || exit 77' }],
  'tries-differ': ['failed', 'echo $$', { options: 'retries 1' }],
};

describe.for(launchers)('%s', (launcher) => {
  describe('a broken run is not recorded or excused, unless the golden files expect it', () => {
    testAcceptCases(CASES, launcher);
  });

  test('two runs that are broken alike do not agree', async () => {
    const box = sandbox({
      new: CRASHES,
      old: CRASHES,
      't/crash.script': '"$COMMAND"',
      't/missing.script': 'gti "$COMMAND" | sort',
    });
    const result = await statuses(box, ['t', '-c', './new', '--against', './old'], { launcher });
    expect(result).toEqual({ crash: 'failed', missing: 'failed' });
  });
});

describe("syntax errors that bash doesn't call so", () => {
  const lines = ['[[ a b ]]', '[[ -f ]]', '[[ a == ]]', '[[ ( a ]]', '[[ a', 'echo ${a b}', 'cat <<E'];
  const scripts = lines.map((line, n) => [`t/${n}.script`, `#!/bin/bash\n${line}\necho end\n`]);
  const run = shared(() => statuses(sandbox(Object.fromEntries(scripts)), ['t', '--accept']));

  test.for(lines)('%s is not recorded', async (line, context) => {
    needs(context, 'bash');
    expect((await run())[lines.indexOf(line)]).toBe('failed');
  });
});
