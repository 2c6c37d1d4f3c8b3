import { copyFileSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { orUndefined } from '../../files/errors.ts';
import { statOrUndefined, walk } from '../../files/paths.ts';
import type { Notice } from '../../text/notice.ts';
import { PYTHON } from './python.ts';
import { removeIfEmpty } from './run-directory.ts';
import type { Tool } from './tool.ts';

/** The versions that `clang --coverage` puts into its files, as they are stored. gcc's gcov can't read those. */
const CLANG_VERSIONS = ['*204', '*804'];

const GCC: Tool = {
  name: 'gcc',
  variables: (directory) => ({
    GCOV_PREFIX: directory,
    GCOV_PREFIX_STRIP: '0',
    // Otherwise libgcov's errors would become part of the test's output.
    GCOV_ERROR_FILE: `${directory}/errors`,
  }),
  collect(directory, { word }) {
    const notices: Notice[] = [];
    const [error] = orUndefined(() => readFileSync(`${directory}/errors`, 'utf8').split('\n')) ?? [];
    if (error) notices.push({ kind: 'warning', message: `--coverage: some of gcc's data is lost: ${error}` });

    // Each .gcda file is at its usual absolute path, below the prefix. gcov needs the compiler's .gcno file beside it.
    const needed = [...walk(directory)].flatMap(([path]) =>
      path.endsWith('.gcda') ? join('/', path.replace(/gcda$/, 'gcno')) : [],
    );
    const [missing] = needed.filter((path) => !statOrUndefined(path));
    if (missing !== undefined) {
      const message = `--coverage: gcov needs ${missing}, which is gone; build in a directory that outlasts the run`;
      notices.push({ kind: 'warning', message });
    }
    const present = needed.filter((path) => statOrUndefined(path));
    for (const path of present) copyFileSync(path, directory + path);
    if (present[0] === undefined) return { notices };
    const gcov = CLANG_VERSIONS.includes(readFileSync(present[0]).toString('latin1', 4, 8)) ? 'llvm-cov gcov' : 'gcov';
    return { notices, command: `find ${word(directory)} -name '*.gcno' -exec ${gcov} -n {} +` };
  },
};

const LLVM: Tool = {
  name: 'llvm',
  // With %4m, the processes of one program merge their counts into at most four files, under a lock.
  variables: (directory) => ({ LLVM_PROFILE_FILE: `${directory}/%4m.profraw` }),
  collect(directory, { programs, word }) {
    // A process that is killed leaves an empty file.
    if (!readdirSync(directory).some((name) => statOrUndefined(join(directory, name))?.size)) return {};
    const objects = [...programs].filter((path) => orUndefined(() => readFileSync(path).includes('__llvm_covmap')));
    const merged = word(`${directory}/merged.profdata`);
    const merge = `llvm-profdata merge -sparse -o ${merged} ${word(directory)}/*.profraw`;
    const message = '--coverage: llvm-cov needs the program; replace PROGRAM with its path, or name it with --command';
    return {
      notices: objects.length > 0 ? [] : [{ kind: 'note', message }],
      command: `${merge} && llvm-cov report -instr-profile ${merged} ${objects.map(word).join(' -object ') || 'PROGRAM'}`,
    };
  },
};

const GO: Tool = {
  name: 'go',
  variables: (directory) => ({ GOCOVERDIR: directory }),
  collect: (directory, { word }) =>
    readdirSync(directory).some((name) => name.startsWith('covcounters.'))
      ? { command: `go tool covdata percent -i ${word(directory)}` }
      : {},
};

const NODE: Tool = {
  name: 'node',
  // Node names a file by its PID and the millisecond. Under --isolate, tests that run at once have the same PIDs.
  variables: (directory, { env }) => ({ NODE_V8_COVERAGE: `${directory}/job-${Number(env.JOBSLOT)}` }),
  collect(directory, { word }) {
    for (const job of readdirSync(directory).filter((name) => statOrUndefined(join(directory, name))?.isDirectory())) {
      for (const name of readdirSync(join(directory, job)))
        renameSync(join(directory, job, name), join(directory, `${job}-${name}`));
      removeIfEmpty(join(directory, job));
    }
    return readdirSync(directory).length > 0 ? { command: `npx c8 report --temp-directory ${word(directory)}` } : {};
  },
};

export const TOOLS: readonly Tool[] = [GCC, LLVM, GO, NODE, PYTHON];
