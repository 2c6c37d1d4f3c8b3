import { mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { reasonOf } from '../../files/errors.ts';
import { findProgram, statOrUndefined } from '../../files/paths.ts';
import { realCommandIn, variablesIn, withVariables, type AttemptContext } from '../../run/context.ts';
import type { Feature } from '../../run/feature.ts';
import type { Notice } from '../../text/notice.ts';
import { shellQuote } from '../../text/shell.ts';
import { checkWritable, makeRunDirectory, markLatest, removeIfEmpty } from './run-directory.ts';
import type { RunFacts } from './tool.ts';
import { TOOLS } from './tools.ts';

/** What one run collects in one DIR. */
interface Collection {
  readonly directory: string;
  /** The name of the run's directory in it. */
  readonly name: string;
  readonly realPath: string;
  readonly srcDir: string;
  readonly programs: Set<string>;
}

export function coverageFeature(): Feature {
  const collections = new Map<string, Collection>();
  const collectionOf = ({ settings: { coverage: directory = '' }, srcDir }: AttemptContext): Collection => {
    const collection = collections.get(directory) ?? openCollection(directory, srcDir);
    collections.set(directory, collection);
    return collection;
  };
  return {
    checkPlan(tests) {
      for (const { settings } of tests) if (settings.coverage !== undefined) checkWritable(settings.coverage);
    },
    adjustContext(context) {
      const collection = collectionOf(context);
      // A test gets its variables later, when it has those from `setup-once`. The once hooks have no such step.
      if (!('suite' in context.owner)) return measured(context, collection);
      return { ...context, writablePaths: [...(context.writablePaths ?? []), collection.realPath] };
    },
    prepare: (_, context) => Promise.resolve({ context: measured(context, collectionOf(context)) }),
    finish() {
      const notices = [...collections.values()].flatMap(closeCollection);
      collections.clear();
      return notices;
    },
  };
}

function openCollection(directory: string, srcDir: string): Collection {
  const name = makeRunDirectory(directory);
  const realPath = realpathSync.native(join(directory, name));
  makeToolDirectories(realPath);
  return { directory, name, realPath, srcDir, programs: new Set() };
}

function makeToolDirectories(top: string): void {
  for (const { name } of TOOLS) mkdirSync(join(top, name), { recursive: true });
}

/**
 * The same context, with every tool's variables. The reference of --against gets them too, but its data is thrown away.
 * Without them it would print a warning, write into DATADIR, or add to the counts in its build directory.
 */
function measured(context: AttemptContext, { realPath, programs }: Collection): AttemptContext {
  const { isReference, srcDir, suiteDirs } = context;
  const supportDir = `${suiteDirs.top}/coverage`;
  const top = `${supportDir}/${isReference ? 'unused' : 'data'}`;
  if (!statOrUndefined(top)) {
    mkdirSync(supportDir, { recursive: true });
    if (isReference) makeToolDirectories(top);
    // Tools get a link, because DIR's own path may have a `%`, which LLVM would expand.
    else symlinkSync(realPath, top);
  }
  const env = variablesIn(context);
  const command = isReference ? undefined : context.wrapper ? realCommandIn(context) : env.COMMAND;
  const program = command?.includes('/') ? resolve(srcDir, command) : command && findProgram(command, env.PATH);
  if (program) programs.add(program);
  return TOOLS.reduce(
    (result, tool) => withVariables(result, tool.variables(`${top}/${tool.name}`, { env, srcDir, supportDir })),
    context,
  );
}

/** Says how to make a report from each tool's data, or warns that there is none. */
function closeCollection({ directory, name, srcDir, programs }: Collection): Notice[] {
  const word: RunFacts['word'] = (path) => {
    const short = relative(srcDir, path);
    return shellQuote(short.startsWith('..') ? path : short.replace(/^(?=[-!(])/, './'));
  };
  const notices: Notice[] = [];
  let hasData = false;
  for (const tool of TOOLS) {
    const path = join(directory, name, tool.name);
    try {
      const { command, notices: own = [] } = tool.collect(path, { programs, word });
      notices.push(...own);
      if (command) notices.push({ kind: 'note', message: `for a coverage report, run: ${command}` });
      hasData ||= command !== undefined;
    } catch (error) {
      notices.push({ kind: 'warning', message: `--coverage: cannot collect the data in ${path}: ${reasonOf(error)}` });
    }
    removeIfEmpty(path);
  }
  removeIfEmpty(join(directory, name));
  markLatest(directory, hasData ? name : undefined);
  if (hasData) return notices;
  const advice =
    'build the program with gcc --coverage, clang -fprofile-instr-generate -fcoverage-mapping or go build -cover, or install coverage.py';
  return [...notices, { kind: 'warning', message: `--coverage found no data; ${advice}` }];
}
