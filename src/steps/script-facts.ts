import { forEachChild, parse, type SyntaxNode, type Word, type WordPart } from 'unbash';
import { readStart } from '../files/content.ts';
import { orUndefined } from '../files/errors.ts';
import { decodeBytes } from '../text/bytes.ts';
import { MIB } from '../text/units.ts';

// The few things that cmdtest needs to know of a script's text, and can't observe. They all come from the shell parser.

const SOURCE_LIMIT = MIB;

/** A word as literal text and variables. A part is undefined where its value can't be known, as for `$(...)`. */
export type WordParts = readonly (string | { readonly variable: string } | undefined)[];

export interface ScriptFacts {
  /** The variables that it expands without giving a default. */
  readonly readVariables: ReadonlySet<string>;
  /** All the variables that it expands. */
  readonly usedVariables: ReadonlySet<string>;
  readonly assignedVariables: ReadonlySet<string>;
  readonly functions: ReadonlySet<string>;
  /** The word that names each command, with the span of the whole command. */
  readonly commands: readonly LocatedWord[];
  /** The file of each redirection. */
  readonly redirections: readonly LocatedWord[];
  /** Whether it uses bash's `&>` or `&>>`. */
  readonly redirectsBothStreams: boolean;
  /** The offset at which its last top-level command starts. */
  readonly lastCommandStart: number;
}

interface LocatedWord {
  readonly parts: WordParts;
  readonly start: number;
  readonly end: number;
}

/** A file that can't be read counts as empty, because running it will report that. */
export function factsOfFile(path: string): ScriptFacts {
  return factsOf(orUndefined(() => decodeBytes(readStart(path, SOURCE_LIMIT))) ?? '');
}

export function factsOf(source: string): ScriptFacts {
  const [readVariables, usedVariables, assignedVariables, functions] = [
    new Set<string>(),
    new Set<string>(),
    new Set<string>(),
    new Set<string>(),
  ];
  const [commands, redirections] = [[] as LocatedWord[], [] as LocatedWord[]];
  let redirectsBothStreams = false;
  const visit = (node: SyntaxNode, statement: SyntaxNode): void => {
    const located = (word: Word): LocatedWord => ({ parts: partsOf(word), start: statement.pos, end: statement.end });
    redirectsBothStreams ||= node.type === 'Redirect' && node.operator.startsWith('&>');
    if (node.type === 'SimpleExpansion' || node.type === 'ParameterExpansion') {
      const name = node.type === 'SimpleExpansion' ? node.text.slice(1) : node.parameter;
      usedVariables.add(name);
      if (node.type === 'SimpleExpansion' || node.operation === undefined) readVariables.add(name);
      else if (/^\$\{\w+:?=/.test(node.text)) assignedVariables.add(name);
    } else if (node.type === 'Assignment') assignedVariables.add(node.name);
    else if (node.type === 'Function') functions.add(node.name.value);
    else if (node.type === 'Redirect' && node.target) redirections.push(located(node.target));
    else if (node.type === 'Command' && node.name) {
      commands.push(located(node.name));
      // These builtins run their argument.
      const [argument] = node.args;
      if (['exec', 'command', '.', 'source'].includes(node.name.value) && argument?.type === 'Word')
        commands.push(located(argument));
    }
    forEachChild(node, (child) => visit(child, child.type === 'Statement' ? child : statement));
  };
  const script = parse(source);
  visit(script, script);
  const lastCommandStart = script.commands.at(-1)?.pos ?? 0;
  return {
    readVariables,
    usedVariables,
    assignedVariables,
    functions,
    commands,
    redirections,
    redirectsBothStreams,
    lastCommandStart,
  };
}

function partsOf({ parts, value }: Word): WordParts {
  if (!parts) return [value];
  return parts
    .flatMap((part): readonly WordPart[] => (part.type === 'DoubleQuoted' ? part.parts : [part]))
    .map((part) => {
      if (part.type === 'Literal' || part.type === 'SingleQuoted') return part.value;
      if (part.type === 'SimpleExpansion') return { variable: part.text.slice(1) };
      return part.type === 'ParameterExpansion' && !part.operation && !part.prefix
        ? { variable: part.parameter }
        : undefined;
    });
}
