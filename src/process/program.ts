import { readStart } from '../files/content.ts';
import { codeOf, wordsFor } from '../files/errors.ts';
import { isExecutable, statOrUndefined } from '../files/paths.ts';
import { encodingOf } from '../text/typed-text.ts';
import { UserError } from '../text/user-error.ts';
import { isBinaryProgram } from './binary-formats.ts';
import { usualShebangOf, type Shebang } from './usual-shebang.ts';

export interface Program {
  readonly file: string;
  readonly argv: readonly string[];
  /** A script and what its `#!` line names, to blame if it does not start. */
  readonly shebang?: Shebang;
}

const SH: Program = { file: '/bin/sh', argv: ['sh'] };
/** Even, so that UTF-16 is recognised, and longer than any `#!` line that a kernel reads. */
const HEADER_SIZE = 512;

export function shellCommand(command: string): Program {
  return { file: SH.file, argv: ['sh', '-c', command] };
}

/** How to run a user's script. One without a `#!` line gets the shell and these flags. */
export function programFor(path: string, shellFlags: readonly string[], shell: Program = SH): Program {
  const direct = { file: path, argv: [path] };
  const usual = usualShebangOf(path);
  if (usual && isExecutable(path)) return { file: path, argv: direct.argv, shebang: usual };
  const header = readHeader(path);
  if (header === undefined) return direct;
  const encoding = encodingOf(header);
  if (encoding.startsWith('utf-16')) throw new UserError(`${path} is saved as UTF-16; save it as UTF-8`);
  if (encoding === 'utf-8-bom') {
    throw new UserError(`${path} starts with a byte-order mark (BOM); save it as UTF-8 without one`);
  }

  const [line = ''] = header.toString().split('\n', 1);
  if (line.includes('\0') || line.startsWith('\x7fELF')) {
    // Node would hand a file that the system refuses to the shell.
    if (isExecutable(path) && !isBinaryProgram(path, header)) throw new UserError(explainRefusal(direct, 'ENOEXEC'));
    return direct;
  }
  const hasShebang = line.startsWith('#!');
  if (line.endsWith('\r') || (hasShebang && line.includes('\r'))) {
    const which = hasShebang ? 'its #! line ends' : 'its lines end';
    throw new UserError(`${path}: ${which} in a carriage return (CRLF); save it with Unix line endings`);
  }
  const [, interpreter, argument] = /^#![ \t]*(\S+)[ \t]*(.*)/.exec(line.trimEnd()) ?? [];
  if (interpreter === undefined) return { file: shell.file, argv: [...shell.argv, ...shellFlags, path] };
  const shebang = { script: path, interpreter, argument };
  if (isExecutable(path)) return { ...direct, shebang };
  // As in the kernel, a bare name is not looked for on PATH.
  return {
    file: interpreter.includes('/') ? interpreter : `./${interpreter}`,
    argv: [interpreter, ...(argument ? [argument] : []), path],
    shebang,
  };
}

/** The words with which another program can start this one. A name that was found on PATH stays a name. */
export function commandWords({ file, argv }: Program): string[] {
  const [name = file, ...args] = argv;
  return [file.endsWith(`/${name}`) && !name.includes('/') && file !== SH.file ? name : file, ...args];
}

/** Why the system would not start a program. */
export function explainRefusal({ file, shebang }: Program, error: string): string {
  const reason = error === 'ENOEXEC' ? 'it is not a program that this system can run' : (wordsFor(error) ?? error);
  if (shebang === undefined) return `cannot run ${file}: ${reason}`;
  const { script, interpreter } = shebang;
  if (!statOrUndefined(interpreter)) return `${script}: its #! line names ${interpreter}, which does not exist`;
  if (error === 'EACCES') return `${script}: its #! line names ${interpreter}, which is not executable`;
  return `cannot run ${script}: ${reason}`;
}

/** Undefined for a file that we may run but not read. */
function readHeader(path: string): Buffer | undefined {
  try {
    return readStart(path, HEADER_SIZE);
  } catch (error) {
    if (error instanceof UserError && codeOf(error.cause) === 'EACCES' && isExecutable(path)) return undefined;
    throw error;
  }
}
