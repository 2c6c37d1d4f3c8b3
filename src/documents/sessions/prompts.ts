// The prompts that stand before the commands of a console block.
import { escapeForExpression } from '../../compare/expression.ts';

export interface Prompt {
  /** As the author wrote it, for messages. */
  readonly text: string;
  /** Matches the prompt at the start of a line, with the space after it. */
  readonly pattern: RegExp;
}

export const DOLLAR: Prompt = { text: '$ ', pattern: /^\$(?: |$)/ };

const ENVIRONMENT = String.raw`(?:\([^()\s]+\) ?)?`;
/** `user@host:~/src$`, `[user@host src]$` or `user@host src %`. Only here is `#` a prompt, because elsewhere it starts a comment. */
const WITH_HOST = String.raw`(?<account>\[?[\w.-]+@[\w.-]+)(?:[: ][^\s$%#]*)? ?(?<sign>[$%#])`;
/** `$`, `%`, `❯`, `~/src $` or `bash-5.2$`. */
const WITHOUT_HOST = String.raw`(?:[~/][^\s$]* ?|[a-z][\w.-]*)?\$|[%❯▶λ›»]`;
const SPACE = String.raw`(?:[ \t\u00a0]|$)`;
const ANY_PROMPT = new RegExp(`^(?<start>[ \\t]*${ENVIRONMENT})(?:${WITH_HOST}|${WITHOUT_HOST})(?=[ \\t\\u00a0]+\\S)`);

/** The prompt that a line starts with. Where it names a host, later prompts may show another directory. */
export function promptOf(line: string): Prompt | undefined {
  const match = ANY_PROMPT.exec(line);
  if (!match) return DOLLAR.pattern.test(line) ? DOLLAR : undefined;
  const { start = '', account, sign = '' } = match.groups ?? {};
  const source =
    account === undefined
      ? escapeForExpression(match[0])
      : `${escapeForExpression(start + account)}(?:[: ][^\\s$%#]*)? ?${escapeForExpression(sign)}`;
  return { text: `${match[0].trimStart()} `, pattern: new RegExp(`^${source}${SPACE}`) };
}

/** Whether a reader might take this line for a command. That includes prompts which are too unclear to run. */
export function looksLikeCommand(line: string): boolean {
  return ANY_PROMPT.test(line) || /^\s*(?:[#>➜→] +[\w./~]|\$[a-z]|PS\b[^>]*> |[A-Z]:\\[^>]*>)/.test(line);
}
