import { dirname, resolve } from 'node:path';
import { findProgram, statOrUndefined } from '../../files/paths.ts';
import { programFor, type Program } from '../../process/program.ts';
import { checkInterpreter } from '../../run/attempt/program.ts';
import { realCommandIn, variablesIn, withVariables, type AttemptContext } from '../../run/context.ts';
import { userVariables } from '../../run/environment.ts';
import type { Feature } from '../../run/feature.ts';
import { writeStandIn, type StandIn } from '../../run/stand-in.ts';
import { shellQuote } from '../../text/shell.ts';
import { UserError } from '../../text/user-error.ts';

/** A suite's stand-ins, by their command lines. They last as long as the suite, because `setup-once` may store the path of one. */
type StandIns = Map<string, StandIn>;

export function wrapFeature(): Feature {
  const bySuiteDir = new Map<string, StandIns>();
  /** For each value of --wrap that a test had, whether anything ran under it. */
  const wasUsed = new Map<string, boolean>();
  return {
    checkPlan(tests, env) {
      for (const { settings } of tests) {
        const { COMMAND: command = settings.command, PATH: searchPath } = userVariables(settings, env);
        if (!command) throw new UserError('--wrap needs --command, the program to run under it');
        if (settings.wrap) findWrapper(settings.wrap, searchPath);
      }
    },
    adjustContext(context) {
      const standIns = bySuiteDir.get(context.suiteDirs.top) ?? new Map<string, StandIn>();
      bySuiteDir.set(context.suiteDirs.top, standIns);
      // The reference runs bare: a wrapper that failed in the same way for both programs would count as agreement.
      const wrapped = context.isReference ? context : withStandIn(context, standIns);
      const names = Object.fromEntries([...standIns.values()].flatMap((each) => Object.entries(each.names)));
      return { ...wrapped, temporaryPaths: context.temporaryPaths.after(names) };
    },
    prepare({ subject, settings }, context) {
      const release = (): void => {
        if (context.isReference) return;
        const key = settings.wrap?.map(shellQuote).join(' ') ?? '';
        const own = [...(bySuiteDir.get(context.suiteDirs.top)?.values() ?? [])].find(
          ({ path }) => path === context.env.own.COMMAND,
        );
        wasUsed.set(key, wasUsed.get(key) || subject.kind === 'command' || own?.hasRun() === true);
      };
      return Promise.resolve({ context, release });
    },
    finish: ({ isWhole }) =>
      [...wasUsed].flatMap(([wrapper, hasRun]) =>
        hasRun || !isWhole
          ? []
          : {
              kind: 'warning',
              message: `nothing ran under --wrap ${wrapper}; scripts must call the program as "$COMMAND"`,
            },
      ),
  };
}

function withStandIn(context: AttemptContext, standIns: StandIns): AttemptContext {
  const [commandLine = [], command, { top }] = [context.settings.wrap, realCommandIn(context), context.suiteDirs];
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
  const key = JSON.stringify([wrapper, command]);
  const number = standIns.has(key) ? [...standIns.keys()].indexOf(key) : standIns.size;
  const standIn = writeStandIn(`${top}/wrap/${number}`, command, wrapper);
  if (!standIn)
    throw new UserError(`--wrap: programs cannot be run from ${dirname(top)}; choose another directory with --tempdir`);
  standIns.set(key, standIn);
  return withVariables(wrapped, { COMMAND: standIn.path });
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
