import { forEachChild, parse, type SyntaxNode } from 'unbash';
import { UserError } from '../text/user-error.ts';
import type { Step } from './notation.ts';

/** A step, and the offsets of its whole lines in the script. */
interface PlacedStep extends Step {
  readonly start: number;
  readonly end: number;
}

export interface SplitScript {
  readonly source: string;
  readonly steps: readonly PlacedStep[];
  /** The offsets at which it reads BASH_SOURCE. */
  readonly sourceNames: readonly number[];
}

/** Splits a script into its top-level commands. Those that share a line are one step. `path` is for errors. */
export function splitSteps(source: string, path: string): SplitScript {
  const lineAt = lineCounter(source);
  const { commands, errors = [] } = parse(source);
  const refuse = (message: string, offset: number): never => {
    throw new UserError(`${path}:${lineCounter(source)(offset)}: the script does not parse: ${message}`);
  };
  if (errors[0]) refuse(errors[0].message, Math.min(errors[0].pos, source.length - 1));

  const sourceNames: number[] = [];
  const needsWalk = source.includes('<<') || source.includes('BASH_SOURCE');
  /** A here-document's text lies after the command that it belongs to. */
  const endOf = (node: SyntaxNode): number => {
    // Inside backquotes, offsets may count from another text.
    if (node.type === 'Script' && node.source !== undefined) return 0;
    if (node.type === 'ParameterExpansion' && node.parameter === 'BASH_SOURCE') sourceNames.push(node.parameterPos);
    if (node.type === 'SimpleExpansion' && node.text === '$BASH_SOURCE') sourceNames.push(node.pos + 1);
    let end = node.end;
    if (node.type === 'HereDoc') end = node.closing?.end ?? refuse('this here-document is never closed', node.pos);
    forEachChild(node, (child) => void (end = Math.max(end, endOf(child))));
    return end;
  };

  const spans: { start: number; end: number }[] = [];
  for (const command of commands) {
    const end = endOfLine(source, needsWalk ? endOf(command) : command.end);
    const last = spans.at(-1);
    if (last && command.pos <= last.end) last.end = Math.max(last.end, end);
    else spans.push({ start: source.lastIndexOf('\n', command.pos) + 1, end });
  }
  const steps = spans.map(({ start, end }) => ({ start, end, line: lineAt(start), text: source.slice(start, end) }));
  return { source, steps, sourceNames };
}

/** Where the line ends in which a command has ended. A backslash carries it on. */
function endOfLine(source: string, from: number): number {
  const rest = /(?:[ \t;&]*\\\n)*[^\n]*/y;
  rest.lastIndex = source[from - 1] === '\n' && source[from - 2] !== '\\' ? from - 1 : from;
  rest.test(source);
  return rest.lastIndex;
}

/** Gives the line numbers of rising offsets. */
function lineCounter(source: string): (offset: number) => number {
  let [line, next] = [1, source.indexOf('\n')];
  return (offset) => {
    for (; next >= 0 && next < offset; next = source.indexOf('\n', next + 1)) line++;
    return line;
  };
}
