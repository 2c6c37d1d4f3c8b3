// Reads `.cmdtestrc` and `foo.options` files.
import { dirname, resolve } from 'node:path';
import { readLimited } from '../../files/content.ts';
import { orUndefined } from '../../files/errors.ts';
import { statOrUndefined } from '../../files/paths.ts';
import { decodeTyped, NOT_TEXT } from '../../text/typed-text.ts';
import { MIB } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { assign, type Assignment } from './assignment.ts';
import type { Option, OptionScope, Origin } from './option.ts';
import { OPTIONS } from './table.ts';

const SIZE_LIMIT = MIB;

/** A `.cmdtestrc`, or a test's own `foo.options`. */
type FileKind = 'directory' | 'test';

type Warn = (message: string) => void;

const ALLOWED: Record<FileKind, readonly OptionScope[]> = {
  directory: ['test', 'suite', 'run'],
  test: ['script', 'test'],
};

export function readOptionsFile(path: string, kind: FileKind, warn?: Warn): Assignment[] {
  return parseOptionsFile(readLimited(path, SIZE_LIMIT), path, kind, warn);
}

/** An options file holds long flags, one on each line. */
export function parseOptionsFile(bytes: Buffer, path: string, kind: FileKind, warn?: Warn): Assignment[] {
  const directory = resolve(dirname(path));
  let hasServer = false;
  return decodeTyped(bytes)
    .split('\n')
    .flatMap((text, index) => {
      const [line, location] = [text.trim(), `${path}:${index + 1}`];
      try {
        if (line === '' || line.startsWith('#')) return [];
        const assignment = parseLine(line, kind, { directory, location }, warn);
        if (assignment.key === 'server' && hasServer)
          warn?.(`${location}: this --server replaces the one above it; to run two servers, start both in one command`);
        hasServer ||= assignment.key === 'server';
        return assignment;
      } catch (error) {
        throw error instanceof UserError ? new UserError(`${location}: ${error.message}`) : error;
      }
    });
}

function parseLine(line: string, kind: FileKind, origin: Origin, warn?: Warn): Assignment {
  if (NOT_TEXT.pattern.test(line)) throw new UserError(NOT_TEXT.advice);
  if (/^-[^-]/.test(line)) {
    const long = Object.values(OPTIONS).find(({ short }) => short === line[1])?.name;
    throw new UserError(`options files take long flags only${long ? `; write --${long}` : ''}`);
  }
  const [, spelling = '', rest = ''] = /^(?:--)?([^\s=]*)\s*(.*)$/s.exec(line) ?? [];
  const value = rest === '' ? undefined : unquote(rest.replace(/^=\s*/, ''));
  const assignment = assign(OPTIONS, spelling, value, origin);
  const warning = value && falseValueWarning(assignment.option, value);
  if (warning) warn?.(`${origin.location}: ${warning}`);
  const { scope } = assignment.option;
  if (ALLOWED[kind].includes(scope)) return assignment;
  const where = scope === 'command-line' ? 'on the command line' : 'in .cmdtestrc or on the command line';
  throw new UserError(`--${spelling} cannot be used in this file; give it ${where}`);
}

function unquote(value: string): string {
  return /^(["']).*\1$/s.test(value) ? value.slice(1, -1) : value;
}

const LOOKS_LIKE_OFF = /^(["']?)(false|no|n|off|never|none|null|nil|disabled?|0)\1[,;.]?(?:\s+#.*)?$/is;

/**
 * Values that look like "off" but are meant literally. `false`, for example, is a program that tests have a use for.
 */
const MEANT_LITERALLY = /^(?:log=none|(?:command|against)=false|log-\w+=.*)$/s;

/**
 * Warns of a line such as `skip = false`. It looks as if it turned the option off, but turns it on with "false" as its
 * value.
 */
function falseValueWarning({ name, form, argument, choices }: Option<unknown>, value: string): string | undefined {
  const word = LOOKS_LIKE_OFF.exec(value)?.[2];
  if (word === undefined || choices || MEANT_LITERALLY.test(`${name}=${value}`)) return undefined;
  // Where a value is required, 0 is an ordinary number.
  if (word === '0' && form !== 'optional') return undefined;
  return `this turns --${name} on, with "${value}" as its ${argument}; to leave it off, remove the line`;
}

/** The assignments of a file's valid lines. A file that can't be read has none. */
export function validLines(path: string, kind: 'directory' | 'test'): Assignment[] {
  const text = statOrUndefined(path) && orUndefined(() => decodeTyped(readLimited(path, MIB)));
  const lines = text?.split('\n') ?? [];
  return lines.flatMap((line) => orUndefined(() => parseOptionsFile(Buffer.from(line), path, kind)) ?? []);
}
