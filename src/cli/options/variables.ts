import { MARK } from '../../process/process-table.ts';
import type { Variable, Variant } from '../../suite/settings.ts';
import { splitWords } from '../../text/shell.ts';
import { UserError } from '../../text/user-error.ts';

/** The user may not set these, because cmdtest relies on its own values. */
const RESERVED = ['DATADIR', MARK];

/** `NAME=VALUE`, or `NAME` for the caller's value. */
export function parseVariable(text: string): Variable {
  const [, name, value] = /^([^=\s]+)(?:=(.*))?$/s.exec(text) ?? [];
  if (name === undefined) throw new UserError(`"${text}" is not NAME=VALUE`);
  if (RESERVED.includes(name)) throw new UserError(`${name} is set by cmdtest, and cannot be changed`);
  return { name, value };
}

/** `NAME VAR=VALUE...`. Quotes let a value hold spaces. */
export function parseVariant(text: string): Variant {
  const [name = '', ...settings] = splitWords(text);
  if (name === '' || name.includes('='))
    throw new UserError(`"${text}" must start with a name, as in 'fast MODE=fast'`);
  if (name.includes('/')) throw new UserError(`the name "${name}" cannot hold a /, because files are named after it`);
  const stray = settings.find((setting) => !setting.includes('='));
  if (stray !== undefined) throw new UserError(`"${stray}" is not VAR=VALUE; put a value with spaces in quotes`);
  return { name, env: settings.map(parseVariable) };
}
