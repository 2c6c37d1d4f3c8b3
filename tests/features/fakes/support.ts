import { sandbox, sh } from '../../support/sandbox.ts';

/** A test `t/a` under `--fake tool`. The real `tool` is on PATH, and leaves the file `real-ran` behind. */
export function fakedTest(script, calls, options = [], more = {}) {
  const box = sandbox({
    't/a.script': script,
    't/a.options': ['--fake tool', ...options, ''].join('\n'),
    ...(calls !== undefined && { 't/a.calls': calls }),
  });
  box.write({ 'real/tool': sh(`: >>'${box.path('real-ran')}'`, 'echo "real $*"'), ...more });
  box.env.PATH = `${box.path('real')}:${box.env.PATH}`;
  return box;
}

export const PASSES = { code: 0, stdout: '1/1 tests OK, 0 failures\n', stderr: '' };
