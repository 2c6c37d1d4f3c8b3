import { escapeForExpression } from '../../compare/expression.ts';

/** In `echo cat | cat`, replacing the first word would compare the system's program with itself. */
const PRINTING = /(?:^|[|;&(])\s*(?:echo|printf)\s[^|;&(`]*$/;

/** A case's command with `$COMMAND` for the first word that is the program's name. Undefined if there is none. */
export function withCommand(line: string, program: string): string | undefined {
  const words = line.matchAll(new RegExp(`(?<![\\w./$-])${escapeForExpression(program)}(?![\\w./=-])`, 'g'));
  const places = [...words].map(({ index }) => index);
  const at = places.find((index) => !PRINTING.test(line.slice(0, index))) ?? places[0];
  if (at === undefined) return undefined;
  const before = line.slice(0, at);
  // What is left after the whole words and quotations tells which quote is open here.
  const [open] = before.replace(/^(?:\\.|'[^']*'|"(?:\\.|[^"\\])*"|[^'"\\])*/, '');
  const variable = open === "'" ? `'"$COMMAND"'` : open === '"' ? '${COMMAND}' : '"$COMMAND"';
  return before + variable + line.slice(at + program.length);
}
