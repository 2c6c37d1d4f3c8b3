import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { needs, sandbox, sh } from '../support/sandbox.ts';

const variants = '--variant a X=1\n--variant b X=2\n';
const odd = String.raw`"$(printf 'o\377 "\n\td')"`;
const applicable = {
  't/plain.script': sh(String.raw`printf 'new\r\n\377'`),
  't/plain.stdout': 'old\r\n',
  't/new.script': sh('echo new'),
  't/emptied.script': sh(),
  't/emptied.stdout': 'old\n',
  't/filled.script': sh('echo new'),
  't/filled.stdout': '',
  't/sp "é.script': sh('echo new', 'echo new >&2'),
  't/sp "é.stdout': 'old\n',
  't/linked.script': sh('echo new'),
  't/elsewhere/shared': 'old\n',
  't/var.script': sh('echo $X', 'test $X = 2 || echo one >&2', 'echo $X >f'),
  't/var.options': variants,
  't/var.stdout': '1\n',
  't/var.stderr': 'one\n',
  't/var.after/f': '1\n',
  't/pattern.script': sh('echo 12', 'echo new'),
  't/pattern.stdout-pattern': '...\nold\n',
  't/text.script': sh('mkdir d', 'echo new >d/added', 'echo new >changed', `echo new >${odd}`),
  't/text.after/changed': 'old\n',
  't/text.after/gone/file': 'old\n',
  't/cleared.script': sh(),
  't/cleared.after/file': 'old\n',
  't/tree.script': sh(
    `mkdir hollow full; touch 'em pty' emptied ${odd}; echo new | tee full/f filled both tool was-link >/dev/null`,
    'echo same >mode; chmod +x mode both tool; ln -s new link; ln -s new "new link"; ln -s new was-file',
  ),
  't/tree.after/full/.gitkeep': '',
  't/tree.after/gone empty': '',
  't/tree.after/gone-tool': '#!old\n',
  't/tree.after/filled': '',
  't/tree.after/emptied': 'old\n',
  't/tree.after/both': 'old\n',
  't/tree.after/mode': 'same\n',
  't/tree.after/was-file': 'old\n',
};
const links =
  'ln -s elsewhere/shared t/linked.stdout; for l in link was-link gone-link; do ln -s old t/tree.after/$l; done';
const PROGRAMS = ['patch -p0', 'git apply -p0'];

function shell(box, script) {
  const { status, stdout, stderr } = spawnSync('sh', ['-ec', script], { cwd: box.dir, encoding: 'latin1' });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

test.for(['t', './t', 'absolute', 'alias'])('applying the diffs of %s is accepting', async (form, context) => {
  needs(context, 'patch', 'git');
  const box = sandbox(applicable);
  shell(box, `${links}; ln -s t alias`);
  await box.run([form === 'absolute' ? box.path('t') : form, '-j4']);
  for (const [index, program] of PROGRAMS.entries()) {
    shell(
      box,
      `mkdir ${index}; cp -a t ${index}; cd ${index}; git init -q; for d in t/*-diff; do ${program} <"$d"; done`,
    );
  }
  expect(await box.run(['t', '--accept', '--no-run'])).toMatchObject({ code: 0 });
  const list = String.raw`find t \( -name '*-actual' -o -name '*-diff' \) -prune -o -printf '%p %M %l\n' | sort`;
  for (const index of PROGRAMS.keys()) {
    shell(box, `diff -r --no-dereference -x '*-actual' -x '*-diff' t ${index}/t`);
    expect(shell(box, `cd ${index}; ${list}`)).toBe(shell(box, list));
  }
});

test('a diff that cannot do all of it does nothing, and both programs fail', async (context) => {
  needs(context, 'patch', 'git');
  const box = sandbox({
    't/stream.script': sh(String.raw`printf '\0'`),
    't/binary.script': sh('echo new >a', String.raw`printf '\0' >b`),
    't/binary.after/a': 'old\n',
    't/hollow.script': sh('echo new >a'),
    't/hollow.after/d/': '',
    't/swapped.script': sh('echo new >a', 'mkdir b'),
    't/swapped.after/b': 'old\n',
  });
  await box.run(['t', '-j4']);
  expect(box.list('t').filter((name) => name.endsWith('-diff'))).toHaveLength(4);
  expect(box.read('t/binary.after-diff')).toContain('because b is binary');
  const attempts = PROGRAMS.map((program) => `if ${program} <$d; then exit 1; fi`).join('; ');
  shell(box, `git init -q; cp -a t before; for d in t/*-diff; do ${attempts}; done; diff -r t before`);
});

test('a suite outside the working directory is patched from the root only', async (context) => {
  needs(context, 'patch');
  const box = sandbox({ 't/a.script': sh('echo new'), 'here/': '' });
  await box.run(['../t'], { cwd: 'here' });
  shell(box, 'cd here; if patch -f -p0 <../t/a.stdout-diff; then exit 1; fi; patch -d / -p0 <../t/a.stdout-diff');
  expect([box.list('here'), box.read('t/a.stdout')]).toEqual([[], 'new\n']);
});
