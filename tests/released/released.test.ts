import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DOC_OPTIONS } from '../../src/cli/doc/table.ts';
import { parseOptionsFile } from '../../src/cli/options/options-file.ts';
import { readCommandLine } from '../../src/cli/options/command-line.ts';
import { OPTIONS } from '../../src/cli/options/table.ts';
import { hash } from '../../src/text/hash.ts';
import { needs, root, sandbox } from '../support/sandbox.ts';
import { changesBetween, describeFiles } from './files.ts';
import { consoleLines, reportReaders } from './promised.ts';

const RELEASES = ['1.0.0', '1.1.0', '1.1.0-final', '1.2.0'];
const NEED_BASH = ['1.0.0/expected-errors', '1.0.0/export', '1.0.0/documents'];
const TABLES = { cmdtest: OPTIONS, 'cmdtest-doc': DOC_OPTIONS };
const FILE_KINDS = { '.cmdtestrc': 'directory', 'foo.options': 'test' };

const read = (...parts) => fs.readFileSync(join(...parts), 'utf8');

describe.each(RELEASES)('release %s', (version) => {
  const directory = join(root, 'tests/released', version);
  const release = { directory, ...JSON.parse(read(directory, 'release.json')) };

  test('its files are as they were recorded', () => {
    const files = describeFiles(directory);
    delete files['manifest.json'];
    expect(changesBetween(JSON.parse(read(directory, 'manifest.json')), files)).toEqual({});
  });

  for (const run of release.runs) {
    test(`${run.name}: ${run.program} ${run.args.join(' ')}`, async (context) => {
      if (NEED_BASH.includes(`${version}/${run.name}`)) needs(context, 'bash');
      const box = sandbox();
      restoreProject(release, run.project, box);
      if (run.cache) restoreCache(release, run.cache, box);
      const formats = run.reports ?? [];
      const reportFlags = formats.map((format) => `--report=${format}=${join(box.top, format)}`);
      const before = describeFiles(box.dir);

      const { code, stdout, stderr } = await box.run([...run.args, ...reportFlags], {
        program: join(root, `bin/${run.program}.cjs`),
        env: { GITHUB_WORKSPACE: undefined, ...run.env },
      });

      const promised = run.args.includes('--list') ? (text) => text : consoleLines;
      expect(promised(stdout), stdout + stderr).toEqual(promised(run.stdout));
      expect(code, stderr).toBe(run.code);
      expect(changesBetween(before, describeFiles(box.dir))).toEqual(run.changes);
      for (const format of formats) {
        const recorded = reportReaders[format](read(directory, 'reports', `${run.name}.${format}`));
        expect(reportReaders[format](read(box.top, format)), format).toMatchObject(recorded);
      }
    });
  }

  const flagsFile = join(directory, 'flags.json');
  const flagsByProgram = fs.existsSync(flagsFile) ? JSON.parse(read(flagsFile)) : {};

  // In this process, because starting a program for each of these hundreds of spellings would take a minute.
  for (const [program, flags] of Object.entries(flagsByProgram)) {
    test(`${program} takes each flag where it did`, () => {
      for (const flag of flags) {
        for (const { words, meaning } of spellings(flag)) {
          if (flag.places.includes('command line')) {
            const { assignments, paths } = readCommandLine(TABLES[program], [...words, 'PATH'], root);
            expect(paths, words.join(' ')).toEqual(['PATH']);
            expect(assignments).toMatchObject([
              { word: meaning, option: flag.repeatable ? { repeatable: true } : expect.anything() },
            ]);
          }
          for (const place of flag.places.filter((each) => each in FILE_KINDS)) {
            const inFile = parseOptionsFile(Buffer.from(meaning), join(root, place), FILE_KINDS[place]);
            expect(inFile, place).toMatchObject([{ word: meaning }]);
          }
        }
      }
    });
  }
});

/** Each way to give a flag on the command line, with the one word that it stands for. */
function spellings({ flag, short, value, examples = [] }) {
  const names = short ? [flag, short] : [flag];
  const bare = value === 'required' ? [] : names.map((name) => ({ words: [name], meaning: flag }));
  const valued = examples.flatMap((example) => {
    const meaning = `${flag}=${example}`;
    const apart = value === 'required' ? names.map((name) => [name, example]) : [];
    return [[meaning], ...apart].map((words) => ({ words, meaning }));
  });
  return [...bare, ...valued];
}

/** Copies a project, with what git loses: its empty directories, and that evidence is newer than the golden files. */
function restoreProject({ directory, emptyDirectories }, project, box) {
  fs.cpSync(join(directory, 'projects', project), box.dir, { recursive: true, verbatimSymlinks: true });
  for (const path of emptyDirectories) {
    if (path.startsWith(`${project}/`)) box.write({ [`${path.slice(project.length + 1)}/`]: '' });
  }
  const now = Date.now() / 1000;
  for (const path of fs.readdirSync(box.dir, { recursive: true })) {
    const time = now - (/-(actual|diff)(\/|$)/.test(path) ? 60 : 120);
    fs.lutimesSync(box.path(path), time, time);
  }
}

/** Moves a memory of failures or durations to the sandbox. Each file holds its suite's absolute path, and is named after it. */
function restoreCache({ directory, recordedIn }, name, box) {
  const cache = join(directory, 'caches', name);
  const fileOf = (suite) => `${hash(suite).toString(16)}.json`;
  for (const path of Object.keys(describeFiles(cache))) {
    const stored = JSON.parse(read(cache, path));
    expect(fileOf(stored.suite)).toBe(basename(path));
    const suite = box.dir + stored.suite.slice(recordedIn.length);
    const target = join(box.env.XDG_CACHE_HOME, dirname(path));
    fs.mkdirSync(target, { recursive: true });
    fs.writeFileSync(join(target, fileOf(suite)), JSON.stringify({ ...stored, suite }));
  }
}
