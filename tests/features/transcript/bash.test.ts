// `npm run test:systems` runs these with an old bash too.
import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { needs, sandbox } from '../../support/sandbox.ts';

/** Each script, and its transcript. */
const ANYWHERE = {
  pipes: ['false | true\necho "${PIPESTATUS[0]}"\n', '$ false | true\n$ echo "${PIPESTATUS[0]}"\n1\n'],
  guard: ['(return 0 2>/dev/null) || echo run\n', '$ (return 0 2>/dev/null) || echo run\nrun\n'],
  trace: ['set -x\necho a\n', '$ set -x\n$ echo a\n+ echo a\na\n'],
  unset: ['exec 2>/dev/null\n: "${nothing?}"\n', '$ exec 2>/dev/null\n$ : "${nothing?}"\n[1]\n'],
  name: ['. "${0%/*}/library"\n', '$ . "${0%/*}/library"\nname.script\n'],
};

test.for([
  ['bash', 't'],
  ['sh', 't'],
  ['sh', '../work/./t'],
  ['sh', 'an absolute path'],
])('bash, under the name %s, does what it does without a transcript in %s', async ([name, place], context) => {
  needs(context, 'bash');
  const box = sandbox({ 'bin/': '', 't/library': 'echo "${0##*/}"\n' });
  symlinkSync(execFileSync('sh', ['-c', 'command -v bash'], { encoding: 'utf8' }).trim(), box.path(`bin/${name}`));
  for (const [test, [script]] of Object.entries(ANYWHERE)) box.write({ [`t/${test}.script`]: script });
  const directory = place.includes(' ') ? box.path('t') : place;
  await box.run([directory, '--transcript', '--accept', `--shell=${box.path(`bin/${name}`)}`]);
  for (const [test, [, transcript]] of Object.entries(ANYWHERE)) expect(box.read(`t/${test}.stdout`)).toBe(transcript);
  expect(box.read('t/unset.exit')).toBe('1\n');
});

test('bash starts with the directory, name and variables that it has without a transcript', async (context) => {
  needs(context, 'bash');
  const box = sandbox({
    't/a.script': '{ echo "$0 $PWD ${OLDPWD-} $SHLVL $-"; /bin/pwd; env | cut -d= -f1 | sort; } >"$LOG"\n',
  });
  await box.run(['t', '--shell=bash', '--env=LOG=plain']);
  await box.run(['t', '--shell=bash', '--env=LOG=steps', '--transcript']);
  expect(box.read('steps')).toBe(box.read('plain'));
});
