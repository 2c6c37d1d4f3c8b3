import { comparePattern } from '../../compare/pattern/compare.ts';
import { expectedStep } from '../../steps/expected.ts';
import { writeOutput, type Step } from '../../steps/notation.ts';
import { splitSteps } from '../../steps/split.ts';
import { joinReplies, type Reply, type Revision, type Session, type Tolerances } from '../../suite/session.ts';
import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { bareLines } from '../../text/lines.ts';
import { UserError } from '../../text/user-error.ts';
import { errorAt, type Document } from '../document.ts';
import { blocksOf, closedBlocksOf, type Block } from '../markdown.ts';
import { EditableText, type SessionSettings } from './text.ts';

const COMMAND = /^\$(?: |$)/;
const GOES_ON = /^>(?: |$)/;
const STATUS = /^\[([1-9]\d{0,2})\]$/;

interface Exchange extends Step {
  /** What stands before each line of its block, such as a list's indentation. */
  readonly margin: string;
  /** The index of the line after the command, and the lines from there that the document expects. */
  readonly from: number;
  readonly expected: readonly string[];
}

export function hasConsoleBlocks(document: Document): boolean {
  return blocksOf(document).some((block) => isConsole(block) && /^\$ /m.test(block.text));
}

export function readConsole(path: string, bytes: Buffer, { shell }: SessionSettings): Session {
  const text = new EditableText(bytes);
  const exchanges = exchangesIn(path, text);
  for (const { text: command, line } of exchanges) splitSteps(`${'\n'.repeat(line - 1)}${command}\n`, path);
  return {
    path,
    bytes,
    shell,
    steps: exchanges,
    expectationOf: (index) => expectedStep(exchanges[index]?.expected ?? []),
    revise: (replies, allowance) => revise(path, text, exchanges, replies, allowance),
  };
}

function isConsole(block: Block): block is Block & { kind: 'fence' } {
  const [language, ...words] = block.kind === 'fence' ? block.info.split(/[\s,]+/) : [];
  return language === 'console' && !words.includes('skip');
}

function exchangesIn(path: string, { lines }: EditableText): Exchange[] {
  return closedBlocksOf({ path, text: lines.map((line) => `${line}\n`).join('') })
    .filter(isConsole)
    .flatMap(({ text, location }) => {
      const opening = lines[location.line - 1] ?? '';
      // A quotation's mark takes the space after it, which must not be the output's own.
      const margin = opening
        .slice(0, opening.search(/```|~~~/))
        .replace(/>(?!\s)/g, '> ')
        .replace(/[^>\s]/g, ' ');
      const own = bareLines(text);
      const starts = own.flatMap((line, at) => (COMMAND.test(line) ? at : []));
      if (starts.length > 0 && own.slice(0, starts[0]).some((line) => line.trim() !== ''))
        throw errorAt(
          { file: path, line: location.line + 1 },
          'this output follows no command; to leave the block out, mark it "console skip"',
        );
      const inner = own.findIndex((line) => /^ {0,3}(?:```+|~~~+) *console\b/.test(line));
      if (inner >= 0)
        throw errorAt(
          { file: path, line: location.line },
          `this code block is not closed before the one at line ${location.line + inner + 1}`,
        );
      return starts.map((start, index): Exchange => {
        const end = starts[index + 1] ?? own.length;
        let after = start + 1;
        while (after < end && GOES_ON.test(own[after] ?? '')) after++;
        const command = own
          .slice(start, after)
          .map((line) => line.slice(2))
          .join('\n');
        return {
          text: command,
          line: location.line + start + 1,
          margin,
          from: location.line + after,
          expected: own.slice(after, end),
        };
      });
    });
}

function revise(
  path: string,
  text: EditableText,
  exchanges: readonly Exchange[],
  replies: readonly Reply[],
  allowance: Tolerances,
): Revision | undefined {
  const lines: (number | string)[] = [];
  const changed: number[] = [];
  let next = 0;
  const keepUpTo = (end: number): void => {
    while (next < end) lines.push(next++);
  };
  const afterwards = replies[exchanges.length];
  exchanges.forEach((exchange, index) => {
    let reply = replies[index];
    if (reply && afterwards && index === exchanges.length - 1) reply = joinReplies(reply, afterwards);
    const fresh = reply && revisedLines(path, exchange, reply, allowance);
    if (!fresh || (reply?.older && !revisedLines(path, exchange, reply.older, allowance))) return;
    changed.push(index);
    keepUpTo(exchange.from);
    for (const line of fresh) lines.push(line === '' ? exchange.margin.trimEnd() : exchange.margin + line);
    next += exchange.expected.length;
  });
  if (changed.length === 0) return undefined;
  keepUpTo(text.lines.length);
  const revision = text.rewritten(lines);
  const isFaithful = readsBack(path, revision.bytes, exchanges, replies, changed, allowance);
  return {
    ...revision,
    changed,
    flaw: isFaithful ? undefined : 'the new output would not read back as it is from this code block',
  };
}

/** Undefined if the reply is as expected. */
function revisedLines(
  path: string,
  { expected, from }: Exchange,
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
  const safe = lines.map((line, at) => escapeAmbiguous(line, at === 0, !reply.status && at === lastText));
  return [...safe, ...(reply.status ? [`[${reply.status}]`] : []), ...Array<string>(blanks).fill('')];
}

/** A line of a pattern that could not be taken for a command, a status or the end of the block. */
function escapeAmbiguous(line: string, isFirst: boolean, mayBeStatus: boolean): string {
  const misleads =
    COMMAND.test(line) ||
    (isFirst && GOES_ON.test(line)) ||
    (mayBeStatus && STATUS.test(line)) ||
    /^\s*(?:```|~~~)/.test(line);
  const spelled = (character: string): string => `{{\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}}}`;
  return misleads ? line.replace(/\S/, spelled) : line;
}

/** Accepted text must never become a command, and must pass. */
function readsBack(
  path: string,
  bytes: Buffer,
  old: readonly Exchange[],
  replies: readonly Reply[],
  changed: readonly number[],
  allowance: Tolerances,
): boolean {
  try {
    const fresh = exchangesIn(path, new EditableText(bytes));
    if (fresh.length !== old.length || fresh.some(({ text }, at) => text !== old[at]?.text)) return false;
    const hasTrailer = (at: number): boolean => at === old.length - 1 && (replies[old.length]?.output.length ?? 0) > 0;
    return changed.every(
      (at) => hasTrailer(at) || !revisedLines(path, fresh[at] as Exchange, replies[at] as Reply, allowance),
    );
  } catch (error) {
    if (error instanceof UserError) return false;
    throw error;
  }
}
