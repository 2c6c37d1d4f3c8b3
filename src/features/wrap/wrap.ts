import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { explainingErrors } from '../../files/errors.ts';
import { findProgram, isExecutable, statOrUndefined } from '../../files/paths.ts';
import { programFor, type Program } from '../../process/program.ts';
import { checkInterpreter } from '../../run/attempt/program.ts';
import { realCommandIn, variablesIn, withVariables, type AttemptContext } from '../../run/context.ts';
import { userVariables } from '../../run/environment.ts';
import type { Feature } from '../../run/feature.ts';
import { shellQuote } from '../../text/shell.ts';
import { UserError } from '../../text/user-error.ts';

/**
 * A suite's stand-ins for $COMMAND. Each is a script with the program's base name, which runs the program under the
 * wrapper. They last as long as the suite, because `setup-once` may store the path of one.
 */
interface StandIns {
  readonly pathByText: Map<string, string>;
  /** For each of their temporary paths, what output would hold without --wrap. */
  readonly names: Record<string, string>;
}

export function wrapFeature(): Feature {
  const bySuiteDir = new Map<string, StandIns>();
  return {
    checkPlan(tests, env) {
      for (const settings of new Set(tests.map((test) => test.settings))) {
        const { COMMAND: command = settings.command, PATH: searchPath } = userVariables(settings, env);
        if (!command) throw new UserError('--wrap needs --command, the program to run under it');
        if (settings.wrap) findWrapper(settings.wrap, searchPath);
      }
    },
    adjustContext(context) {
      const standIns = bySuiteDir.get(context.suiteDirs.top) ?? { pathByText: new Map<string, string>(), names: {} };
      bySuiteDir.set(context.suiteDirs.top, standIns);
      // The reference runs bare: a wrapper that failed in the same way for both programs would count as agreement.
      const wrapped = context.isReference ? context : withStandIn(context, standIns);
      return { ...wrapped, temporaryPaths: context.temporaryPaths.after(standIns.names) };
    },
  };
}

function withStandIn(context: AttemptContext, standIns: StandIns): AttemptContext {
  const [commandLine = [], command] = [context.settings.wrap, realCommandIn(context)];
  const wrapped: AttemptContext = {
    ...context,
    reservedVariables: [...context.reservedVariables, 'COMMAND'],
    wrapper: {
      commandLine,
      check: checkCommandExists,
      around: (program, later) => underWrapper(commandLine, program, later),
    },
  };
  if (!command) return wrapped;
  const wrapper = findWrapper(commandLine, variablesIn(context).PATH);
  return withVariables(wrapped, { COMMAND: makeStandIn(wrapper, command, context.suiteDirs.top, standIns) });
}

function makeStandIn(
  wrapper: readonly string[],
  command: string,
  top: string,
  { pathByText, names }: StandIns,
): string {
  const text = `#!/bin/sh\nexec ${[...wrapper, command].map(shellQuote).join(' ')} "$@"\n`;
  const path = pathByText.get(text) ?? `${top}/wrap/${pathByText.size}/bin/${basename(command)}`;
  pathByText.set(text, path);
  names[path] = command;
  names[dirname(path)] = dirname(command);
  if (isExecutable(path)) return path;
  explainingErrors(`write ${path} for --wrap`, () => {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    chmodSync(path, 0o755);
  });
  if (isExecutable(path)) return path;
  throw new UserError(`--wrap: programs cannot be run from ${dirname(top)}; choose another directory with --tempdir`);
}

/** A case runs the wrapper directly and not through the stand-in, because its program may be a script that is not executable. */
function underWrapper(commandLine: readonly string[], program: Program, context: AttemptContext): Program {
  const searchPath = variablesIn(context).PATH;
  const [file = '', ...flags] = findWrapper(commandLine, searchPath);
  const [name = '', ...args] = program.argv;
  const called = findProgram(name, searchPath) === program.file ? name : program.file;
  const wrapper = programFor(file, []);
  return { ...wrapper, argv: [...wrapper.argv, ...flags, called, ...args] };
}

/** The wrapper's command line, with an absolute path that still works after the script changes directory. */
function findWrapper([name = '', ...flags]: readonly string[], searchPath: string | undefined): string[] {
  const file = findProgram(name, searchPath);
  if (file === undefined)
    throw new UserError(
      `--wrap ${name}: ${name.includes('/') ? 'there is no such executable file' : 'it is not on PATH'}`,
    );
  checkInterpreter(`--wrap ${name}`, file, searchPath);
  return [file, ...flags];
}

/**
 * The wrapper's message about a missing program would be taken for that program's output. This is checked just before the
 * script runs, because a setup may build the program.
 */
function checkCommandExists(context: AttemptContext): void {
  const command = realCommandIn(context) ?? '';
  const start = context.settings.cdDatadir ? context.dataDir : (context.startDir ?? context.srcDir);
  const isPath = command.includes('/');
  if (isPath ? statOrUndefined(resolve(start, command)) : findProgram(command, variablesIn(context).PATH)) return;
  throw new UserError(`--wrap cannot run ${command}: ${isPath ? 'there is no such file' : 'it is not on PATH'}`);
}
