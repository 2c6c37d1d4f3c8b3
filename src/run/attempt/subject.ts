import { checkWrapped, findWrapper, realCommandIn } from '../../features/wrap/wrap.ts';
import { readLimited } from '../../files/content.ts';
import { findProgram } from '../../files/paths.ts';
import { programFor, type Program } from '../../process/program.ts';
import type { Runnable } from '../../suite/plan.ts';
import { bareLines } from '../../text/lines.ts';
import { decodeTyped, NOT_TEXT } from '../../text/typed-text.ts';
import { MIB } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { programIn, variablesIn, type AttemptContext } from '../context.ts';

const ARGS_LIMIT = MIB;

/** The program that a test runs. */
export function programOf(subject: Runnable, place: AttemptContext): Program {
  if (place.settings.wrap && subject.kind !== 'faulty') checkWrapped(place);
  switch (subject.kind) {
    case 'script': {
      const program = programIn(place, subject.path, []);
      return subject.args ? { ...program, argv: [...program.argv, ...subject.args] } : program;
    }
    case 'command': {
      const { argv, ...program } = underWrapper(commandProgram(place), place);
      return {
        ...program,
        argv: [...argv, ...(subject.args === undefined ? [] : readArgs(subject.args, place))],
      };
    }
    case 'faulty':
      throw new UserError(subject.message);
  }
}

function commandProgram(place: AttemptContext): Program {
  const [command, searchPath] = [realCommandIn(place) ?? '', variablesIn(place).PATH];
  if (command.includes('/')) return programIn(place, command, []);
  const file = findProgram(command, searchPath);
  if (file === undefined)
    throw new UserError(`cannot run ${command}: it is not on PATH (for a file here, write ./${command})`);
  const program = programIn(place, file, []);
  // Programs put the name that they were called by into their messages.
  return program.file === file ? { ...program, argv: [command] } : program;
}

/** Not through the stand-in, since here the program may be a script that is not executable. */
function underWrapper(program: Program, place: AttemptContext): Program {
  const { wrap } = place.settings;
  if (wrap === undefined) return program;
  const searchPath = variablesIn(place).PATH;
  const [file = '', ...flags] = findWrapper(wrap, searchPath);
  const [name = '', ...args] = program.argv;
  const called = findProgram(name, searchPath) === program.file ? name : program.file;
  const wrapper = programFor(file, []);
  return { ...wrapper, argv: [...wrapper.argv, ...flags, called, ...args] };
}

/** One argument a line. */
function readArgs(path: string, place: AttemptContext): string[] {
  const env = variablesIn(place);
  const lines = bareLines(decodeTyped(readLimited(path, ARGS_LIMIT)));
  for (const doubt of doubtsAbout(lines))
    place.ledger.emit({ kind: 'warning', message: `${path}:${doubt}; remove it unless that is meant` });
  return lines.map((line, index) => {
    if (NOT_TEXT.pattern.test(line)) throw new UserError(`${path}:${index + 1}: ${NOT_TEXT.advice}`);
    return line.replace(/\$(TESTDIR|DATADIR|SUITEDIR|SRCDIR)\b/g, (whole, name: string) => env[name] ?? whole);
  });
}

/** What an editor doesn't show, as `LINE: what`. One argument that ends in a space, such as `, `, is ordinary. */
function doubtsAbout(lines: readonly string[]): string[] {
  const allPadded = lines.length > 1 && lines.every((line) => /[ \t]$/.test(line));
  const padded = allPadded ? 0 : lines.findIndex((line) => /^--\w[\w-]*[ \t]+$/.test(line));
  return [
    ...(padded >= 0 ? [`${padded + 1}: the space that ends this line is part of the argument`] : []),
    ...(lines.at(-1)?.trim() === '' ? [`${lines.length}: this blank last line is passed as an argument`] : []),
  ];
}
