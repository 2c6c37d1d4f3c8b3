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

/** What the start of a line is inside of. */
type Quoting = 'here-document' | 'quotes' | undefined;

type FirstCommand =
  | { readonly kind: 'whole'; readonly text: string; readonly quoting: readonly Quoting[] }
  | { readonly kind: 'broken'; readonly reason: string };

interface Span {
  start: number;
  end: number;
}

/**
 * Splits a script into its top-level commands. Those that share a line are one step. `path` is for errors, and
 * `firstLine` is the line of that file at which the script starts.
 */
export function splitSteps(source: string, path: string, firstLine = 1): SplitScript {
  const lineAt = lineCounter(source, firstLine);
  const { spans, sourceNames, error } = scan(source);
  if (error) {
    const line = lineAt(Math.min(error.pos, source.length - 1));
    throw new UserError(`${path}:${line}: the script does not parse: ${error.message}`);
  }
  const steps = spans.map(({ start, end }) => ({ start, end, line: lineAt(start), text: source.slice(start, end) }));
  return { source, steps, sourceNames };
}

/** Reads one command from the start of `count` lines, as an interactive shell would. The lines after it may hold anything. */
export function firstCommand(count: number, lineAt: (index: number) => string): FirstCommand {
  const first = lineAt(0);
  const reason = whyIncomplete(first);
  if (reason === undefined) return { kind: 'whole', text: first, quoting: [undefined] };
  // Twice as many lines are tried each time, so that a long here-document is not parsed once for each line.
  for (let length = 1; length < count;) {
    length = Math.min(length * 2, count);
    const source = Array.from({ length }, (_, at) => `${lineAt(at)}\n`).join('');
    const text = source.slice(0, scan(source).spans[0]?.end ?? 0);
    // A span takes in the last newline only if a backslash carries the command past it.
    if (text.length > first.length && text.length < source.length && whyIncomplete(text) === undefined)
      return { kind: 'whole', text, quoting: quotingOfLines(text) };
  }
  return { kind: 'broken', reason };
}

/** A command is complete if another one can start on the next line. */
export function whyIncomplete(text: string): string | undefined {
  const { error } = scan(`${text}\n`);
  if (error) return error.message;
  if (!text.endsWith('\\')) return undefined;
  const goesOn = /(?:^|\n)\s*\\$/.test(text) || scan(`${text}\n:\n`).spans.at(-1)?.start !== text.length + 1;
  return goesOn ? 'nothing follows its backslash' : undefined;
}

function quotingOfLines(text: string): Quoting[] {
  const ofOffset = Array<Quoting>(text.length + 1).fill(undefined);
  const visit = (node: SyntaxNode): void => {
    if (node.type === 'Script' && node.source !== undefined) return;
    if (node.type === 'HereDoc') return void ofOffset.fill('here-document', node.body.pos, node.closing?.end);
    if (['SingleQuoted', 'DoubleQuoted', 'AnsiCQuoted'].includes(node.type))
      ofOffset.fill('quotes', node.pos + 1, node.end);
    forEachChild(node, visit);
  };
  visit(parse(`${text}\n`));
  return [undefined, ...Array.from(text.matchAll(/\n/g), ({ index }) => ofOffset[index + 1])];
}

/** The spans of the steps. After an error, the parser goes on as well as it can. */
function scan(source: string): { spans: Span[]; sourceNames: number[]; error?: { message: string; pos: number } } {
  const { commands, errors = [] } = parse(source);
  let [error] = errors;
  const sourceNames: number[] = [];
  const needsWalk = source.includes('<<') || source.includes('BASH_SOURCE');
  /** A here-document's text lies after the command that it belongs to. */
  const endOf = (node: SyntaxNode): number => {
    // Inside backquotes, offsets may count from another text.
    if (node.type === 'Script' && node.source !== undefined) return 0;
    if (node.type === 'ParameterExpansion' && node.parameter === 'BASH_SOURCE') sourceNames.push(node.parameterPos);
    if (node.type === 'SimpleExpansion' && node.text === '$BASH_SOURCE') sourceNames.push(node.pos + 1);
    let end = node.end;
    if (node.type === 'HereDoc') {
      end = node.closing?.end ?? source.length;
      if (!node.closing) error ??= { message: 'this here-document is never closed', pos: node.pos };
    }
    forEachChild(node, (child) => void (end = Math.max(end, endOf(child))));
    return end;
  };

  const spans: Span[] = [];
  for (const command of commands) {
    const end = endOfLine(source, needsWalk ? endOf(command) : command.end);
    const last = spans.at(-1);
    if (last && command.pos <= last.end) last.end = Math.max(last.end, end);
    else spans.push({ start: source.lastIndexOf('\n', command.pos) + 1, end });
  }
  return { spans, sourceNames, error };
}

/** Where the line ends in which a command has ended. A backslash carries it on. */
function endOfLine(source: string, from: number): number {
  const rest = /(?:[ \t;&]*\\\n)*[^\n]*/y;
  rest.lastIndex = source[from - 1] === '\n' && source[from - 2] !== '\\' ? from - 1 : from;
  rest.test(source);
  return rest.lastIndex;
}

/** Gives the line numbers of rising offsets. */
function lineCounter(source: string, firstLine: number): (offset: number) => number {
  let [line, next] = [firstLine, source.indexOf('\n')];
  return (offset) => {
    for (; next >= 0 && next < offset; next = source.indexOf('\n', next + 1)) line++;
    return line;
  };
}
