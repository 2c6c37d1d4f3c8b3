import { readLimited } from '../../files/content.ts';
import { findProgram, isExecutable } from '../../files/paths.ts';
import { programFor, type Program } from '../../process/program.ts';
import type { Runnable } from '../../suite/plan.ts';
import { bareLines } from '../../text/lines.ts';
import { decodeTyped, NOT_TEXT } from '../../text/typed-text.ts';
import { MIB } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { programIn, realCommandIn, variablesIn, type AttemptContext } from '../context.ts';

const ARGS_LIMIT = MIB;

/** The program that a test runs. */
export function programOf(subject: Runnable, context: AttemptContext): Program {
  const { wrapper } = context;
  if (subject.kind !== 'faulty') wrapper?.check(context);
  switch (subject.kind) {
    case 'script': {
      const program = programIn(context, subject.path, []);
      return subject.args ? { ...program, argv: [...program.argv, ...subject.args] } : program;
    }
    case 'command': {
      const command = commandProgram(context);
      const { argv, ...program } = wrapper?.around(command, context) ?? command;
      return {
        ...program,
        argv: [...argv, ...(subject.args === undefined ? [] : readArgs(subject.args, context))],
      };
    }
    case 'faulty':
      throw new UserError(subject.message);
  }
}

function commandProgram(context: AttemptContext): Program {
  const [command, searchPath] = [realCommandIn(context) ?? '', variablesIn(context).PATH];
  if (command.includes('/')) return programIn(context, command, []);
  const file = findProgram(command, searchPath);
  if (file === undefined)
    throw new UserError(`cannot run ${command}: it is not on PATH (for a file here, write ./${command})`);
  const program = programIn(context, file, []);
  // Programs put the name that they were called by into their messages.
  return program.file === file ? { ...program, argv: [command] } : program;
}

/** One argument a line. */
function readArgs(path: string, context: AttemptContext): string[] {
  const env = variablesIn(context);
  const lines = bareLines(decodeTyped(readLimited(path, ARGS_LIMIT)));
  for (const problem of invisibleArguments(lines))
    context.log.warn(`${path}:${problem}; remove it unless that is meant`);
  return lines.map((line, index) => {
    if (NOT_TEXT.pattern.test(line)) throw new UserError(`${path}:${index + 1}: ${NOT_TEXT.advice}`);
    return line.replace(/\$(TESTDIR|DATADIR|SUITEDIR|SRCDIR)\b/g, (whole, name: string) => env[name] ?? whole);
  });
}

/** Blanks that an editor doesn't show, each as `LINE: message`. A single argument such as `, ` is left alone. */
function invisibleArguments(lines: readonly string[]): string[] {
  const allPadded = lines.length > 1 && lines.every((line) => /[ \t]$/.test(line));
  const padded = allPadded ? 0 : lines.findIndex((line) => /^--\w[\w-]*[ \t]+$/.test(line));
  return [
    ...(padded >= 0 ? [`${padded + 1}: the space that ends this line is part of the argument`] : []),
    ...(lines.at(-1)?.trim() === '' ? [`${lines.length}: this blank last line is passed as an argument`] : []),
  ];
}

/** Throws if the program at `path` is a script whose interpreter is missing. `option` is how the user named it. */
export function checkInterpreter(option: string, path: string, searchPath: string | undefined): void {
  const { interpreter, argument = '' } = programFor(path, []).shebang ?? {};
  if (interpreter === undefined) return;
  const isThroughEnv = interpreter.endsWith('/env') && /^[\w.+][\w.+-]*$/.test(argument);
  const missing = isExecutable(interpreter)
    ? isThroughEnv && !findProgram(argument, searchPath) && argument
    : interpreter;
  if (missing) throw new UserError(`${option}: its #! line names ${missing}, which cannot be run`);
}
