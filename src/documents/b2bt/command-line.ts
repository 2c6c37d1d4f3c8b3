import { escapeForExpression } from '../../compare/expression.ts';

/** A case's command with `$COMMAND` for the first word that is the program's name. Undefined if there is none. */
export function withCommand(line: string, program: string): string | undefined {
  const at = line.search(new RegExp(`(?<![\\w./$-])${escapeForExpression(program)}(?![\\w./=-])`));
  if (at < 0) return undefined;
  const before = line.slice(0, at);
  // What is left after the whole words and quotations tells which quote is open here.
  const [open] = before.replace(/^(?:\\.|'[^']*'|"(?:\\.|[^"\\])*"|[^'"\\])*/, '');
  const variable = open === "'" ? `'"$COMMAND"'` : open === '"' ? '${COMMAND}' : '"$COMMAND"';
  return before + variable + line.slice(at + program.length);
}
