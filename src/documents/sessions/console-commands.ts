// Splits a console block into its commands, each with the output that stands under it.
import { firstCommand, splitSteps } from '../../steps/split.ts';
import type { SessionStep } from '../../suite/session.ts';
import type { UserError } from '../../text/user-error.ts';
import { errorAt } from '../document.ts';
import type { RunBlock } from './console-blocks.ts';
import { promptOf, type Prompt } from './prompts.ts';

const CONTINUATION = /^>(?:[ \u00a0]|$)/;

export interface ShownCommand extends SessionStep {
  readonly prompt: Prompt;
  /** What stands before each line of its output, such as a list's indentation. */
  readonly margin: string;
  /** The index in the document of the line after the command, and the lines from there that are its output. */
  readonly from: number;
  readonly expected: readonly string[];
  /** The number of a line that looks like another command, but is inside this one's quotes. */
  readonly swallowedLine?: number;
}

/** `opening` is the line of the document that opens the block. */
export function shownCommands(file: string, block: RunBlock & { kind: 'session' }, opening: string): ShownCommand[] {
  const { lines } = block;
  const first = lines.findIndex((line) => line.trim() !== '');
  // Where the whole block is indented, the indentation is not part of the output.
  const indent = /^[ \t]*/.exec(lines[first] ?? '')?.[0] ?? '';
  const shared = lines.every((line) => line.startsWith(indent) || line.trim() === '') ? indent : '';
  const bare = lines.map((line) => line.slice(shared.length));
  const prompt = (shared !== '' && promptOf(bare[first] ?? '')) || block.prompt;
  const margin = marginOf(opening) + shared;

  const commands: ShownCommand[] = [];
  for (let start = first; start < bare.length;) {
    const line = block.line + start + 1;
    const { text, swallowed } = commandAt(bare, start, prompt, (message) => errorAt({ file, line }, message));
    const after = start + text.split('\n').length;
    let end = after;
    while (end < bare.length && !prompt.pattern.test(bare[end] ?? '')) end++;
    commands.push({
      text,
      line,
      prompt,
      margin,
      from: block.line + after,
      expected: bare.slice(after, end),
      swallowedLine: swallowed === undefined ? undefined : line + swallowed,
    });
    start = end;
  }
  return commands;
}

/** Each top-level command is a step of its own, so that none can fail unnoticed. */
export function hiddenCommands(file: string, { line, lines }: RunBlock): SessionStep[] {
  const { steps } = splitSteps(`${lines.join('\n')}\n`, file, line + 1);
  return steps.map((step) => ({ text: step.text, line: step.line, isHidden: true }));
}

/** The shell's grammar says how many lines a command has. `swallowed` counts from its first line. */
function commandAt(
  lines: readonly string[],
  start: number,
  prompt: Prompt,
  error: (message: string) => UserError,
): { text: string; swallowed?: number } {
  const read = (hasPrompts: boolean): ReturnType<typeof firstCommand> =>
    firstCommand(lines.length - start, (at) =>
      (lines[start + at] ?? '').replace(at === 0 ? prompt.pattern : hasPrompts ? CONTINUATION : '', ''),
    );
  // The second line shows whether `> ` is a prompt here. If it isn't, it is a redirection or a here-document's text.
  const hasPrompts = CONTINUATION.test(lines[start + 1] ?? '');
  let command = read(hasPrompts);
  if (command.kind === 'broken')
    throw error(`this command does not parse: ${command.reason}; to leave the block out, mark it "skip"`);
  const isText = (at: number): boolean => command.kind === 'whole' && command.quoting[at] === 'here-document';
  const last = command.quoting.length - 1;
  if (hasPrompts && isText(1) && !CONTINUATION.test(lines[start + last] ?? '')) {
    const asText = read(false);
    if (asText.kind === 'whole') command = asText;
  }

  const { text, quoting } = command;
  // The shell would run only the first half, which may lack an option such as --dry-run.
  if (/\s\\[ \t]+(?:#.*)?$/.test(text) && /^(?:\s+\S|-)/.test(lines[start + quoting.length] ?? ''))
    throw error('a backslash in this command has a space after it, so the shell would leave out the next line');
  const swallowed = quoting.findIndex(
    (kind, at) => at > 0 && kind !== 'here-document' && prompt.pattern.test(lines[start + at] ?? ''),
  );
  if (swallowed < 0) return { text };
  if (quoting[swallowed] === 'quotes') return { text, swallowed };
  throw error('this command is not complete when the next one starts; to leave the block out, mark it "skip"');
}

function marginOf(opening: string): string {
  // A quotation's mark takes the space after it, which must not be the output's own.
  return opening
    .slice(0, opening.search(/```|~~~/))
    .replace(/>(?!\s)/g, '> ')
    .replace(/[^>\s]/g, ' ');
}
