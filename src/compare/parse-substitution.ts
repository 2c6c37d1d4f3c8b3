// Parses --replace. Every run loads this file, so applySubstitutions, which needs node:vm, is kept apart in
// substitution.ts.
import { UserError } from '../text/user-error.ts';
import { escapeForExpression, parseExpression, type Expression } from './expression.ts';

/** Plain data, so that it can be copied and serialised with the other settings. */
export interface Substitution {
  /** As the user wrote it. */
  readonly text: string;
  readonly source: string;
  readonly flags: string;
  /** In the syntax of String.prototype.replace. */
  readonly replacement: string;
}

const FORM = 'write s/REGEX/TEXT/';
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', $: '$$', '\\': '\\', '&': '&' };

export function parseSubstitution(text: string): Substitution {
  try {
    const [command, delimiter, ...rest] = text;
    if (command !== 's' || delimiter === undefined || /[\\\n]/.test(delimiter)) throw new UserError(FORM);
    const [regex = [], replacement = [], flags, ...extra] = splitFields(rest.join(''), delimiter);
    if (!flags) throw new UserError(`the closing ${delimiter} is missing; ${FORM}`);
    if (extra.length > 0) throw new UserError(`one ${delimiter} too many; write \\${delimiter} for a literal one`);
    const unknown = flags.find((flag) => flag !== 'g' && flag !== 'i');
    if (unknown !== undefined) throw new UserError(`unknown flag ${unknown}; the flags are g and i`);
    if (regex.length === 0) throw new UserError(`the regular expression is empty; ${FORM}`);

    const literal = delimiter === '-' ? '\\x2d' : escapeForExpression(delimiter);
    const expression = parseExpression(regex.map((unit) => (unit === `\\${delimiter}` ? literal : unit)).join(''));
    return {
      text,
      source: expression.source,
      flags: `gs${expression.unicode ? 'u' : ''}${flags.includes('i') ? 'i' : ''}`,
      replacement: translate(replacement.join(''), delimiter, expression),
    };
  } catch (error) {
    throw error instanceof UserError ? new UserError(`--replace '${text}': ${error.message}`) : error;
  }
}

/** Each field as a list of characters, where a backslash stays with the one it escapes. */
function splitFields(text: string, delimiter: string): string[][] {
  const fields: string[][] = [[]];
  for (const [unit] of text.matchAll(/\\?./gsu)) {
    if (unit === delimiter) fields.push([]);
    else fields.at(-1)?.push(unit);
  }
  return fields;
}

function translate(text: string, delimiter: string, { groups, names }: Expression): string {
  return text.replace(
    /[\\$](\d)|\$<([^<>]*)>|\\(.)|\$[$&]?/gsu,
    (token, digit?: string, name?: string, escaped?: string) => {
      if (token === `\\${delimiter}`) return delimiter === '$' ? '$$' : delimiter;
      if (Number(digit) > groups || (name !== undefined && !names.includes(name))) {
        throw new UserError(`${token} refers to a group that the regular expression doesn't have`);
      }
      // Two digits, so that a digit that follows stays text.
      if (digit !== undefined) return digit === '0' ? '$&' : `$0${digit}`;
      if (escaped !== undefined) return ESCAPES[escaped] ?? token;
      return token === '$' ? '$$' : token;
    },
  );
}
