import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.ts';
import { draw, patience, seed, times } from '../support/soak.ts';
import { rounds } from './mutation-rounds.ts';

/** This many rounds share each run of cmdtest. */
const BATCH = 250;

const drawn = draw(rounds, Number(process.env.SOAK_ROUNDS ?? times(40, 5000)));
const numbered = drawn.map((round, index) => ({ ...round, index, directory: `tests/round${index}` }));

for (let first = 0; first < numbered.length; first += BATCH) {
  const batch = numbered.slice(first, first + BATCH);
  test(`a test fails once its program changes: rounds ${first} to ${batch.at(-1).index}`, patience, async () => {
    const problems = await findProblems(sandbox(), batch);
    if (problems.length > 0) expect.fail([`${problems.length} rounds went wrong`, ...problems].join('\n\n'));
  });
}

async function findProblems(box, batch) {
  const problems = [];

  /** Runs these rounds, and returns those for which `isRight` holds. The others are reported. */
  async function check(problem, chosen, flags, isRight) {
    const results = await run(box, chosen, flags);
    return chosen.filter((round) => {
      const tests = results.filter(({ suite }) => suite === round.directory);
      if (tests.length > 0 && isRight(tests, round)) return true;
      problems.push(describe(box, round, problem, tests));
      return false;
    });
  }

  for (const round of batch) write(box, round, round.files);
  const accepted = await check('it was not accepted', batch, ['--accept'], allAre('accepted'));

  for (const round of accepted) writePatterns(box, round);
  const passed = await check('it did not pass after it was accepted', accepted, [], allAre('passed'));

  for (const round of passed) write(box, round, round.mutation.files);
  const failed = await check('it did not fail after the mutation', passed, [], allAre('failed'));

  const broken = failed.filter(({ mutation }) => mutation.isBreaking);
  const before = new Map(broken.map((round) => [round, goldenFiles(box, round)]));
  const isUnchanged = (_, round) => goldenFiles(box, round) === before.get(round);
  await check('--accept recorded a broken run', broken, ['--accept'], isUnchanged);
  return problems;
}

const allAre = (wanted) => (tests) => tests.every(({ status }) => status === wanted);

/** Returns the tests of the JSON report. */
async function run(box, chosen, flags) {
  if (chosen.length === 0) return [];
  for (const round of chosen)
    write(box, round, { 't.options': flags.includes('--accept') ? round.acceptOptions : round.options });
  const report = join(box.top, 'report.json');
  const directories = chosen.map(({ directory }) => directory);
  const { code, stderr } = await box.run([...directories, ...flags, '-q', '-j2', `--report=json=${report}`]);
  expect([0, 1], `SOAK_SEED=${seed}\n${stderr}`).toContain(code);
  expect(stderr, `SOAK_SEED=${seed}`).not.toContain('internal error');
  return JSON.parse(fs.readFileSync(report, 'utf8')).tests;
}

function write(box, { directory }, files) {
  for (const [name, content] of Object.entries(files)) {
    if (content === null) fs.rmSync(box.path(`${directory}/${name}`));
    else box.write({ [`${directory}/${name}`]: content });
  }
}

function writePatterns(box, round) {
  if (round.edits.length === 0) return;
  for (const [name, text] of readFiles(box, round).filter(([each]) => /\.stdout(-pattern)?$/.test(each))) {
    const pattern = round.edits.reduce((edited, edit) => edit(edited), text);
    write(box, round, { [name]: null });
    write(box, round, { [name.replace(/\.stdout$/, '.stdout-pattern')]: Buffer.from(pattern, 'latin1') });
  }
}

/** The name and content of each file but the evidence. Latin-1 keeps every byte. */
function readFiles(box, { directory }) {
  return fs
    .readdirSync(box.path(directory), { recursive: true })
    .filter((name) => !/-(actual|diff)(\/|$)/.test(name) && fs.statSync(box.path(`${directory}/${name}`)).isFile())
    .sort()
    .map((name) => [name, box.bytes(`${directory}/${name}`).toString('latin1')]);
}

const goldenFiles = (box, round) =>
  JSON.stringify(readFiles(box, round).filter(([name]) => /\.(stdout|stderr|exit|after)\b/.test(name)));

function describe(box, round, problem, tests) {
  const { index, features, files, mutation } = round;
  const linesOnlyIn = (one, other) => (one ?? '').split('\n').filter((line) => !other?.split('\n').includes(line));
  return [
    `SOAK_SEED=${seed}, round ${index} (${features.join(', ')}): ${problem}`,
    `mutation: ${mutation.name}`,
    ...Object.entries(mutation.files).flatMap(([name, changed]) =>
      changed === null
        ? [`  ${name} is removed`]
        : [
            ...linesOnlyIn(files[name], changed).map((line) => `  ${name}: -${line}`),
            ...linesOnlyIn(changed, files[name]).map((line) => `  ${name}: +${line}`),
          ],
    ),
    ...tests.flatMap(({ id, status, failures = [] }) => [
      `${id}: ${status}`,
      ...failures.flatMap(({ message, blocks = [] }) => [message, ...blocks.map(({ text }) => text)]),
    ]),
    ...readFiles(box, round).map(([name, text]) => `==> ${name} <==\n${Buffer.from(text, 'latin1')}`.trimEnd()),
  ]
    .join('\n')
    .replaceAll('\x1b', '\\e');
}
