// Decides how to start a script, and explains why one could not be started.
import { closeSync, constants, openSync, readdirSync, readFileSync, readSync } from 'node:fs';
import { readStart } from '../files/content.ts';
import { codeOf, describeErrorCode } from '../files/errors.ts';
import { isExecutable, statOrUndefined } from '../files/paths.ts';
import { encodingOf } from '../text/typed-text.ts';
import { UserError } from '../text/user-error.ts';

export interface Program {
  readonly file: string;
  readonly argv: readonly string[];
  /** The script and its `#!` line, for the error message if it does not start. */
  readonly shebang?: Shebang;
}

const SH: Program = { file: '/bin/sh', argv: ['sh'] };
/** Longer than any `#!` line that a kernel reads. It must be an even number for UTF-16 to be recognised. */
const HEADER_SIZE = 512;

export function shellCommand(command: string): Program {
  return { file: SH.file, argv: ['sh', '-c', command] };
}

/** How to run a user's script. One without a `#!` line gets the shell and these flags. */
export function programFor(path: string, shellFlags: readonly string[], shell: Program = SH): Program {
  const direct = { file: path, argv: [path] };
  const simple = readSimpleShebang(path);
  if (simple && isExecutable(path)) return { file: path, argv: direct.argv, shebang: simple };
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
    if (isExecutable(path) && !isBinaryProgram(path, header)) throw new UserError(explainSpawnError(direct, 'ENOEXEC'));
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

/**
 * The arguments with which another program, such as a wrapper, can start this one. A name that was found on PATH stays
 * a bare name.
 */
export function commandWords({ file, argv }: Program): string[] {
  const [name = file, ...args] = argv;
  return [file.endsWith(`/${name}`) && !name.includes('/') && file !== SH.file ? name : file, ...args];
}

/** Why the system would not start a program. */
export function explainSpawnError({ file, shebang }: Program, error: string): string {
  const reason =
    error === 'ENOEXEC' ? 'it is not a program that this system can run' : (describeErrorCode(error) ?? error);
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

interface Shebang {
  readonly script: string;
  readonly interpreter: string;
  readonly argument?: string;
}

const shebangBuffer = Buffer.allocUnsafeSlow(128);
const SIMPLE_SHEBANG = /^#! ?([!-~]+)(?: ([!-~]+))?\n/;

/**
 * Fast path: a `#!` line of one or two ASCII words needs none of the checks in `programFor`. Returns undefined for any
 * other file, and on any error. Nothing is cached, because the previous test may have changed the script.
 */
function readSimpleShebang(script: string): Shebang | undefined {
  let fd: number | undefined;
  try {
    fd = openSync(script, constants.O_RDONLY | constants.O_NONBLOCK);
    // A read at an offset fails on a FIFO, so this can't consume a FIFO's data.
    const match = SIMPLE_SHEBANG.exec(
      shebangBuffer.toString('latin1', 0, readSync(fd, shebangBuffer, 0, shebangBuffer.length, 0)),
    );
    return match?.[1] === undefined ? undefined : { script, interpreter: match[1], argument: match[2] ?? '' };
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** The first bytes, in hex, of a `#!` script, an ELF file, and a Mach-O file (thin or universal). */
const NATIVE_MAGIC = /^(?:2321|7f454c46|c[ef]faedfe|feedfac[ef]|cafebab[ef])/;
const BINFMT_MISC = '/proc/sys/fs/binfmt_misc';

/** Whether the system has a way to run a file that starts with these bytes. */
function isBinaryProgram(path: string, header: Buffer): boolean {
  if (NATIVE_MAGIC.test(header.toString('hex', 0, 4))) return true;
  try {
    const names = readdirSync(BINFMT_MISC).filter((name) => name !== 'register');
    return names.some((name) => matchesBinfmtEntry(readFileSync(`${BINFMT_MISC}/${name}`, 'latin1'), path, header));
  } catch {
    return false;
  }
}

function matchesBinfmtEntry(entry: string, path: string, header: Buffer): boolean {
  const field = (name: string): string | undefined => new RegExp(`^${name} (.*)`, 'm').exec(entry)?.[1];
  const [extension, magic] = [field('extension'), field('magic')];
  if (magic === undefined) return extension !== undefined && path.endsWith(extension);
  const [offset, mask] = [Number(field('offset')), Buffer.from(field('mask') ?? '', 'hex')];
  return Buffer.from(magic, 'hex').every(
    (byte, at) => ((byte ^ (header[offset + at] ?? 0)) & (mask[at] ?? 0xff)) === 0,
  );
}
