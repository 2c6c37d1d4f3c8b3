import { realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { comparePattern } from '../../compare/pattern/compare.ts';
import { orUndefined } from '../../files/errors.ts';
import { expectedStep } from '../../steps/expected.ts';
import { writeOutput } from '../../steps/notation.ts';
import { factsOf } from '../../steps/script-facts.ts';
import {
  joinReplies,
  type Reply,
  type Revision,
  type Session,
  type SessionStep,
  type Tolerances,
} from '../../suite/session.ts';
import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { bareLines, multiset } from '../../text/lines.ts';
import type { Notice } from '../../text/notice.ts';
import { count } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { consoleBlocksOf, type ConsoleBlock } from './console-blocks.ts';
import { hiddenCommands, shownCommands, type ShownCommand } from './console-commands.ts';
import { looksLikeCommand, type Prompt } from './prompts.ts';
import { EditableText, type SessionSettings } from './text.ts';

const STATUS = /^\[([1-9]\d{0,2})\]$/;
/** How many of the blocks that were not run -v names. */
const MOST_NAMED = 20;

/** A document with console blocks, as it was read. */
interface Page {
  readonly path: string;
  readonly text: EditableText;
  readonly fences: readonly string[];
  readonly steps: readonly (ShownCommand | SessionStep)[];
  readonly blocks: readonly ConsoleBlock[];
}

export function readConsole(path: string, bytes: Buffer, { shell, fences, verbose, notify }: SessionSettings): Session {
  const page = readPage(path, bytes, fences);
  const { steps } = page;
  noticesAbout(page, shell[0] ?? '').forEach(notify);
  return {
    path,
    bytes,
    shell,
    // Hidden code with nothing to check is no test.
    steps: steps.some(isShown) ? steps : [],
    expectationOf(index) {
      const step = steps[index];
      return expectedStep(step && isShown(step) ? step.expected : []);
    },
    revise: (replies, allowance) => revise(page, replies, allowance),
    describeRun: verbose ? (started) => describeRun(page, started) : undefined,
  };
}

function readPage(path: string, bytes: Buffer, fences: readonly string[]): Page {
  const text = new EditableText(bytes);
  const blocks = consoleBlocksOf({ path, text: text.lines.map((line) => `${line}\n`).join('') }, fences);
  const steps = blocks.flatMap((block): Page['steps'] => {
    if (block.kind === 'session') return shownCommands(path, block, text.lines[block.line - 1] ?? '');
    return block.kind === 'hidden' ? hiddenCommands(path, block) : [];
  });
  return { path, text, fences, steps, blocks };
}

function isShown(step: SessionStep): step is ShownCommand {
  return !step.isHidden;
}

function noticesAbout({ path, steps, blocks }: Page, shell: string): Notice[] {
  const notices: Notice[] = [];
  const add = (kind: Notice['kind'], line: number, message: string): void =>
    void notices.push({ kind, message: `${path}:${line}: ${message}` });
  for (const block of blocks) {
    if (block.kind === 'unrun' && block.notice)
      add(block.notice.kind, block.line, `this is not run, because ${block.reason}; ${block.notice.advice}`);
    if (block.kind === 'session' && block.looksSkipped)
      add('note', block.line, 'this block is run; to leave it out, write exactly "console skip"');
  }
  for (const step of steps) {
    const swallowed = isShown(step) ? step.swallowedLine : undefined;
    if (swallowed !== undefined) {
      const cause = `this looks like a command, but it is inside a quote that opens at line ${step.line}`;
      add('warning', swallowed, `${cause}; if that is right, put "> " before it`);
    }
    if (step.text.includes('&>') && factsOf(step.text).redirectsBothStreams && isDash(shell))
      add('warning', step.line, `${shell} reads &> as "run in the background", and checks nothing; use --shell bash`);
  }
  return notices;
}

function isDash(shell: string): boolean {
  return basename(orUndefined(() => realpathSync(shell)) ?? shell) === 'dash';
}

function describeRun({ path, steps, blocks }: Page, started: number): string {
  const unrun = blocks.filter((block) => block.kind === 'unrun');
  const ran = count(steps.slice(0, started).filter(isShown).length, 'command');
  const named = unrun.slice(0, MOST_NAMED).map(({ line, reason }) => `line ${line}, because ${reason}`);
  const list = unrun.length > 0 ? `: ${named.join('; ')}${unrun.length > MOST_NAMED ? '; ...' : ''}` : '';
  return `${path}: ${ran} ran, and ${count(unrun.length, 'block')} did not${list}`;
}

function revise(page: Page, allReplies: readonly Reply[], allowance: Tolerances): Revision | undefined {
  const { path, text, steps } = page;
  // What a trap prints at the end is written under the last command.
  const [last, afterwards] = [steps.findLastIndex(isShown), allReplies[steps.length]];
  const replies = allReplies.map((reply, at) => (at === last && afterwards ? joinReplies(reply, afterwards) : reply));

  const lines: (number | string)[] = [];
  const changed: number[] = [];
  const removed: RemovedLine[] = [];
  let next = 0;
  const keepUpTo = (end: number): void => {
    while (next < end) lines.push(next++);
  };
  steps.forEach((step, index) => {
    const reply = replies[index];
    if (!reply || !isShown(step)) return;
    const fresh = revisedLines(path, step, reply, allowance);
    if (!fresh || (reply.older && !revisedLines(path, step, reply.older, allowance))) return;
    changed.push(index);
    for (const line of removedCommands(step, fresh)) removed.push(line);
    keepUpTo(step.from);
    for (const line of fresh) lines.push(line === '' ? step.margin.trimEnd() : step.margin + line);
    next += step.expected.length;
  });
  if (changed.length === 0) return undefined;
  keepUpTo(text.lines.length);
  const revision = text.rewritten(lines);
  const isFaithful = readsBack(page, revision.bytes, replies, changed, allowance);
  return {
    ...revision,
    changed,
    flaw: isFaithful ? undefined : 'the new output would not read back as it is from this code block',
    explanation: removed[0] && `${path}:${removed[0].line} is read as output; ${removed[0].hint}.`,
    warnings: removed.map(
      ({ line, text: old, hint }) => `${path}:${line}: removed a line that looks like a command (${hint}): ${old}`,
    ),
  };
}

interface RemovedLine {
  readonly line: number;
  readonly text: string;
  readonly hint: string;
}

/** The expected lines that the output doesn't have, and that the author may have meant as commands. */
function removedCommands({ expected, from, prompt }: ShownCommand, fresh: readonly string[]): RemovedLine[] {
  const kept = multiset(fresh);
  const hint = `a new command starts with "${prompt.text}"`;
  return expected.flatMap((text, at) => {
    const line = from + at + 1;
    if (kept.take(text)) return [];
    if (at === 0 && /^\s+(?:\|\|?|&&) +[^\s|][^|]*$/.test(text))
      return { line, text, hint: 'a command continues on the next line only if it ends in \\, | or &&' };
    return /^\s*> +\S/.test(text) || looksLikeCommand(text) ? { line, text, hint } : [];
  });
}

/** Undefined if the reply is as expected. */
function revisedLines(
  path: string,
  { expected, from, prompt }: ShownCommand,
  reply: Reply,
  { ignore, tolerance }: Tolerances,
): string[] | undefined {
  // Blank lines that the output doesn't have only set the commands apart.
  const end = expected.findLastIndex((line) => line !== '') + 1;
  const status = Number(STATUS.exec(expected[end - 1] ?? '')?.[1] ?? 0);
  const compare = (output: Buffer): { lines: string[]; blanks: number; isSame: boolean } => {
    const written = writeOutput(output, !reply.status);
    const printedBlanks =
      /(?<![^\n])\n*$/.exec(written.toString('latin1', Math.max(0, written.length - 4096)))?.[0].length ?? 0;
    const own = status > 0 ? end - 1 : Math.min(expected.length, end + printedBlanks);
    const lines = expected.slice(0, own);
    const pattern = encodeText(lines.map((line) => `${line}\n`).join(''));
    // A document may show a pattern as output.
    const isVerbatim = lines.length > 0 && pattern.equals(written);
    const updated = isVerbatim
      ? undefined
      : comparePattern(pattern, path, written, ignore, undefined, tolerance, from + 1);
    return {
      lines: updated ? bareLines(decodeBytes(updated).replace(/^\ufeff/, '')) : lines,
      blanks: expected.length - Math.max(own, end),
      isSame: !updated,
    };
  };
  const asItIs = compare(reply.unnamed);
  const { lines, blanks, isSame } =
    asItIs.isSame || reply.unnamed.equals(reply.output) ? asItIs : compare(reply.output);
  if (isSame && status === (reply.status ?? 0)) return undefined;
  const lastText = lines.findLastIndex((line) => line !== '');
  const safe = lines.map((line, at) =>
    escapeAmbiguous(withAnyLineNumber(line, basename(path)), prompt, !reply.status && at === lastText),
  );
  return [...safe, ...(reply.status ? [`[${reply.status}]`] : []), ...Array<string>(blanks).fill('')];
}

/** The shell's messages give a line of the document, which changes whenever a line is added above. */
function withAnyLineNumber(line: string, name: string): string {
  if (!line.startsWith(name)) return line;
  return name + line.slice(name.length).replace(/^(: ?(?:line )?)\d+:/, '$1{{\\d+}}:');
}

/** A line of a pattern that could not be taken for a command, a status or the end of the block. */
function escapeAmbiguous(line: string, prompt: Prompt, mayBeStatus: boolean): string {
  const misleads = prompt.pattern.test(line) || (mayBeStatus && STATUS.test(line)) || /^\s*(?:```|~~~)/.test(line);
  const spelled = (character: string): string => {
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `{{\\u${code.padStart(4, '0')}}}` : `{{\\x${code}}}`;
  };
  return misleads ? line.replace(/\S/, spelled) : line;
}

/** Accepted text must never become a command, and must pass. */
function readsBack(
  { path, fences, steps: old }: Page,
  bytes: Buffer,
  replies: readonly Reply[],
  changed: readonly number[],
  allowance: Tolerances,
): boolean {
  try {
    const { steps } = readPage(path, bytes, fences);
    if (steps.length !== old.length || steps.some(({ text }, at) => text !== old[at]?.text)) return false;
    return changed.every((at) => !revisedLines(path, steps[at] as ShownCommand, replies[at] as Reply, allowance));
  } catch (error) {
    if (error instanceof UserError) return false;
    throw error;
  }
}
