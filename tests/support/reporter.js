// What `npm test` prints: progress, what was skipped, the counts, and last the failures.
import { relative } from 'node:path';
import { stripVTControlCharacters } from 'node:util';

export default class SummaryReporter {
  onInit(vitest) {
    this.root = vitest.config.root;
    this.namePattern = vitest.config.testNamePattern;
  }

  onTestRunStart(files) {
    this.started = performance.now();
    this.fileCount = files.length;
    this.finished = [];
  }

  /** A terminal gets one line that is rewritten. A log gets a line for each tenth of the files. */
  onTestModuleEnd(file) {
    const done = this.finished.push(file);
    const line = `${done}/${this.fileCount} files, ${this.seconds()} s: ${counts(testsOf(this.finished))}`;
    const tenths = (count) => Math.floor((10 * count) / this.fileCount);
    if (process.stdout.isTTY) process.stdout.write(`\r${line}\x1b[K`);
    else if (tenths(done) > tenths(done - 1)) console.log(line);
  }

  onTestRunEnd(files, unhandledErrors) {
    if (process.stdout.isTTY) console.log();
    const tests = testsOf(files);
    const skipped = tests.filter((test) => test.result().state === 'skipped');
    const failures = [
      ...files.flatMap((file) => this.failuresOf(file)),
      ...unhandledErrors.map((error) => this.describe('outside any test', [error])),
    ];
    if (files.length === 0) failures.push('FAIL no test file matches');
    else if (this.namePattern && tests.every(isLeftOut))
      failures.push(`FAIL no test to run matches ${this.namePattern}`);
    const asked = this.namePattern ? skipped.filter((test) => !isLeftOut(test)) : skipped;
    if (process.env.CMDTEST_NO_SKIPS) failures.push(...asked.map((test) => `FAIL skipped: ${this.titleOf(test)}`));

    const programs = sortedSet(skipped.flatMap((test) => test.meta().missingPrograms ?? []));
    const reasons = sortedSet(
      skipped.flatMap((test) => (test.meta().missingPrograms ? [] : (test.result().note ?? []))),
    );
    if (programs.length > 0) console.log(`To run the skipped tests, install: ${programs.join(', ')}`);
    if (reasons.length > 0) console.log(`Skipped on this machine: ${reasons.join('; ')}`);
    console.log(counts(tests));
    for (const failure of failures) console.log(`\n${failure}`);
    if (failures.length > 0) process.exitCode = 1;
  }

  /** A file or a `describe` block can fail too: in a hook, or while it is loaded. */
  failuresOf(file) {
    const blocks = [file, ...file.children.allSuites()].filter((block) => block.errors().length > 0);
    return [
      ...blocks.map((block) => this.describe(this.titleOf(block), block.errors())),
      ...[...file.children.allTests('failed')].map((test) => this.describe(this.titleOf(test), test.result().errors)),
    ];
  }

  titleOf(item) {
    const path = relative(this.root, (item.module ?? item).moduleId);
    return item.type === 'module' ? path : `${path} > ${item.fullName}`;
  }

  describe(title, errors) {
    const lines = errors.flatMap(({ name, message, diff, cause, stacks = [] }) => [
      `${name}: ${message}`,
      cause && `caused by: ${cause.message}`,
      process.stdout.isTTY ? diff : diff && stripVTControlCharacters(diff),
      ...stacks.slice(0, 3).map(({ file, line, column }) => `  at ${relative(this.root, file)}:${line}:${column}`),
    ]);
    return [`FAIL ${title}`, ...lines.filter(Boolean)].join('\n');
  }

  seconds() {
    return Math.round((performance.now() - this.started) / 1000);
  }
}

const testsOf = (files) => files.flatMap((file) => [...file.children.allTests()]);
/** A test that `-t` leaves out counts as skipped, but unlike one that skips itself it gives no reason. */
const isLeftOut = (test) => test.result().state === 'skipped' && !test.result().note;
const sortedSet = (words) => [...new Set(words)].sort();

function counts(tests) {
  const count = (state) => `${tests.filter((test) => test.result().state === state).length} ${state}`;
  return ['passed', 'failed', 'skipped'].map(count).join(', ');
}
