import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { partsWithEvidence, readEvidence, removeEvidence } from '../../src/golden/evidence.ts';
import { writeEvidence } from '../../src/golden/write-evidence.ts';
import { writeGolden } from '../../src/golden/write.ts';
import { diffText } from '../../src/compare/diff-sections.ts';
import { differenceOf } from '../../src/compare/difference.ts';
import { writeNewTest } from '../../src/golden/new-test.ts';
import { readTree } from '../../src/suite/read-tree.ts';
import { swapDirectory, tidyLeftovers } from '../../src/golden/swap.ts';
import { sandbox } from '../support/sandbox.ts';

const file = (text, executable = false) => ({ kind: 'file', bytes: Buffer.from(text), executable });
const goldenAt = (box, name) => ({ source: box.path(name), target: box.path(name), isPattern: false });
const modeOf = (box, name) => fs.lstatSync(box.path(name)).mode & 0o777;
const TREE = new Map([
  ['empty', { kind: 'directory' }],
  ['link', { kind: 'symlink', target: 'sub' }],
  ['run', file('x', true)],
  ['sub', { kind: 'directory' }],
  ['sub/text', file('text\n')],
]);
const CHANGES = differenceOf(Buffer.from('old'), Buffer.from('new'), { expected: 'a', actual: 'b' }).sections;
/** Above any system's limit. */
const NO_PROCESS = 2 ** 30;

const ways = {
  directly: writeGolden,
  'from evidence': (proposal) => {
    writeEvidence(proposal);
    const test = { golden: { [proposal.part]: proposal.golden } };
    writeGolden(readEvidence(test, proposal.part));
    removeEvidence(['-actual', '-diff'].map((ending) => proposal.golden.target + ending));
  },
};

for (const [way, accept] of Object.entries(ways)) {
  const stream = (box) => ({
    part: 'stdout',
    golden: goldenAt(box, 'a.stdout'),
    content: Buffer.from('new'),
    sections: CHANGES,
  });

  test(`a stream accepted ${way} keeps the permissions of its golden file`, () => {
    const box = sandbox({ 'a.stdout': 'old' });
    fs.chmodSync(box.path('a.stdout'), 0o640);
    accept(stream(box));
    expect([box.list(), box.read('a.stdout'), modeOf(box, 'a.stdout')]).toEqual([['a.stdout'], 'new', 0o640]);
  });

  test(`a stream accepted ${way} replaces a symlink`, () => {
    const box = sandbox({ shared: 'old' });
    fs.symlinkSync('shared', box.path('a.stdout'));
    accept(stream(box));
    expect([box.read('shared'), box.read('a.stdout'), modeOf(box, 'a.stdout') & 0o111]).toEqual(['old', 'new', 0]);
  });

  test.for([{}, { 'a.after/old': 'old' }])(`a tree accepted ${way} reads back the same (%#)`, (files) => {
    const box = sandbox(files);
    accept({ part: 'after', golden: goldenAt(box, 'a.after'), tree: TREE });
    expect(readTree(box.path('a.after'), 'a.after', 6)).toEqual(TREE);
    expect([box.list(), box.list('a.after/empty'), box.list('a.after/sub')]).toEqual([
      ['a.after'],
      ['.gitkeep'],
      ['text'],
    ]);
  });
}

test('evidence is written beside the golden file, is found, and is removed alone', () => {
  const box = sandbox({ 'a.stdout': 'old', 'a.after/old': 'old' });
  const golden = Object.fromEntries(
    ['stdout', 'stderr', 'exit', 'after'].map((part) => [part, goldenAt(box, `a.${part}`)]),
  );
  writeEvidence({
    part: 'stdout',
    golden: golden.stdout,
    content: Buffer.from('new'),
    sections: CHANGES,
  });
  writeEvidence({ part: 'after', golden: golden.after, tree: new Map() });
  expect([box.read('a.stdout-diff'), box.list('a.after-actual')]).toEqual([diffText(CHANGES).toString(), ['.gitkeep']]);
  const evidence = box
    .list()
    .filter((name) => name.includes('-'))
    .map(box.path);
  expect(partsWithEvidence({ golden, evidence })).toEqual(['stdout', 'after']);
  removeEvidence([...evidence, ...evidence]);
  expect([box.list(), box.read('a.stdout')]).toEqual([['a.after', 'a.stdout'], 'old']);
});

test('a swap that fails puts the old tree back', () => {
  const box = sandbox({ 'a.after/old': 'old' });
  expect(() => swapDirectory(box.path('missing'), box.path('a.after'))).toThrow('ENOENT');
  expect([box.list(), box.read('a.after/old')]).toEqual([['a.after'], 'old']);
});

test('a tree that cannot be built leaves the old one, and no scratch', () => {
  const box = sandbox({ 'a.after/old': 'old' });
  const proposal = { part: 'after', golden: goldenAt(box, 'a.after'), tree: new Map([['no/parent', file('')]]) };
  expect(() => writeGolden(proposal)).toThrow(/^cannot write .*a.after: /);
  expect([box.list(), box.read('a.after/old')]).toEqual([['a.after'], 'old']);
});

test("a killed run's tree is put back or dropped, and a live run's is left alone", () => {
  const [lost, replaced] = ['a', 'b'].map((name) => `.${name}.after.cmdtest-${NO_PROCESS}.old`);
  const live = `.c.after.cmdtest-${process.ppid}.old`;
  const box = sandbox({
    [`${lost}/f`]: 'a',
    [`${replaced}/f`]: 'old',
    'b.after/f': 'new',
    [`${live}/f`]: 'c',
    '.scratch/f': '',
  });
  tidyLeftovers([lost, replaced, live, '.scratch'].map(box.path));
  expect([box.list(), box.read('a.after/f'), box.read('b.after/f')]).toEqual([
    [live, 'a.after', 'b.after'],
    'a',
    'new',
  ]);
});

test('a FIFO in a tree is not taken for a file or a directory', () => {
  const box = sandbox({ 'top/': '' });
  execFileSync('mkfifo', [box.path('top/pipe')]);
  expect(readTree(box.path('top'), 'top', 1)).toEqual(new Map([['pipe', { kind: 'special file' }]]));
});

test('a tree over the limit is refused, and so is a missing one', () => {
  const box = sandbox({ 'top/a': '123', 'top/b': '456' });
  expect(() => readTree(box.path('top'), 'top', 5)).toThrow('top holds more than 5 bytes');
  expect(() => readTree(box.path('gone'), 'gone', 5)).toThrow('cannot read gone/');
});

test.for(['script', 'stdout', 'stderr', 'exit', 'stdout-pattern', 'stderr-pattern', 'after'])(
  '--new does not record over a.%s',
  (role) => {
    const box = sandbox({ [`a.${role}`]: 'mine' });
    expect(() => writeNewTest(box.path('a'), ['true'])).toThrow(`a.${role} exists already`);
    expect([box.list(), box.read(`a.${role}`)]).toEqual([[`a.${role}`], 'mine']);
  },
);

test('--new quotes its command, and without one writes a script that fails', () => {
  const box = sandbox();
  writeNewTest(box.path('t/a.script'), ['echo', '$x']);
  writeNewTest(box.path('t/b'), []);
  expect(box.read('t/a.script')).toBe("#!/bin/sh\necho '$x'\n");
  expect(box.read('t/b.script')).toMatch(/^echo /m);
});
