// Decides which blocks of a Markdown document are run, and says why the others are not.
import { bareLines } from '../../text/lines.ts';
import { errorAt, type Document } from '../document.ts';
import { blocksOf, closedBlocksOf, isClosed, unclosedAtEnd, type Block, type Fence } from '../markdown.ts';
import { DOLLAR, looksLikeCommand, promptOf, type Prompt } from './prompts.ts';

/** Names of fences that hold commands and their output. */
const SESSION_NAMES = ['console', 'shell-session', 'shellsession', 'sh-session', 'bash-session'];
/** What --fence calls a fence without a name. */
const UNNAMED = 'unnamed';
/** Names of fences that often hold a script instead, so it is no mistake to leave them out. */
export const SCRIPT_NAMES = ['sh', 'bash', 'shell', 'zsh', UNNAMED];

const SETUP_OPENING = /^\s*<!--\s*cmdtest-run\b(?<rest>.*)/;
const FENCE_OPENING = /^[\s>]*(?<marker>`{3,}|~{3,})(?<info>[^`]*)$/;

/** `line` is the number of the line that opens the block, and `lines` are those inside it. */
export type RunBlock = { readonly line: number; readonly lines: readonly string[] } & (
  { readonly kind: 'session'; readonly prompt: Prompt; readonly looksSkipped: boolean } | { readonly kind: 'hidden' }
);

export interface UnrunBlock {
  readonly kind: 'unrun';
  readonly line: number;
  /** Completes "this block is not run, because". */
  readonly reason: string;
  /** Without this, the block is only counted. */
  readonly notice?: { readonly kind: 'warning' | 'note'; readonly advice: string };
}

export type ConsoleBlock = RunBlock | UnrunBlock;

/** The blocks that hold shell commands, in order. `names` are from --fence. */
export function consoleBlocksOf(document: Document, names: readonly string[]): ConsoleBlock[] {
  const hasFlag = names.length > 0;
  const plain = hasFlag ? [] : commonMarkBlocks(document).flatMap((block) => plainConsoleBlock(block) ?? []);
  const taken = new Set(plain.flatMap(({ line, lines }) => [line, ...lines.map((_, at) => line + at + 1)]));
  const wanted = ['console', ...names];
  const others = (hasFlag ? closedBlocksOf : blocksOf)(document, 'with-containers')
    .flatMap((block) => [
      ...(block.kind === 'fence' ? fenceBlock(block, wanted, hasFlag) : []),
      ...(block.kind === 'html' ? hiddenBlock(block) : []),
      ...fencesInText(block, wanted),
    ])
    .filter(({ line }) => !taken.has(line));
  return [...plain, ...others].sort((left, right) => left.line - right.line);
}

/** Whether the document has a block that runs, or that gets a warning because it doesn't. It never throws. */
export function hasConsoleBlocks(document: Document, names: readonly string[]): boolean {
  if (blocksOf(document).some((block) => block.kind === 'fence' && isPlainConsole(block) && /^\$ /m.test(block.text)))
    return true;
  const wanted = [...SESSION_NAMES, ...names];
  return blocksOf(document, 'with-containers').some((block) => {
    if (block.kind !== 'fence') return false;
    const { name, isSkipped } = infoOf(block.info);
    return wanted.includes(name) && !isSkipped && bareLines(block.text).some(looksLikeCommand);
  });
}

/** Under <details>, CommonMark may take a block's closing fence for an opening one. That is not the author's mistake. */
function commonMarkBlocks(document: Document): readonly Block[] {
  const open = unclosedAtEnd(blocksOf(document));
  const isMisread = open?.kind === 'fence' && open.info === '' && !unclosedAtEnd(blocksOf(document, 'with-containers'));
  return isMisread ? blocksOf(document) : closedBlocksOf(document);
}

function isPlainConsole({ info }: Fence): boolean {
  const [name, ...words] = info.split(/[\s,]+/);
  return name === 'console' && !words.includes('skip');
}

/** What runs without --fence. This must never take in more, or commands that nobody has checked would start to run. */
function plainConsoleBlock(block: Block): RunBlock | undefined {
  if (block.kind !== 'fence' || !isPlainConsole(block)) return undefined;
  const lines = bareLines(block.text);
  if (lines.some((line) => DOLLAR.pattern.test(line))) return sessionBlock(block, DOLLAR);
  checkNoInnerFence(block);
  return undefined;
}

function fenceBlock(fence: Fence, wanted: readonly string[], hasFlag: boolean): ConsoleBlock[] {
  const { name, isSkipped } = infoOf(fence.info);
  const { line } = fence.location;
  const isWanted = wanted.includes(name);
  const isSession = isWanted || SESSION_NAMES.includes(name);
  if (!isSession && !SCRIPT_NAMES.includes(name)) return [];
  const unrun = (reason: string, advice?: string): UnrunBlock[] => [
    { kind: 'unrun', line, reason, notice: advice === undefined ? undefined : warning(advice) },
  ];

  const lines = bareLines(fence.text).filter((each) => each.trim() !== '');
  const prompt = promptOf(lines[0] ?? '');
  if (isSkipped) return unrun('it is marked to be skipped');
  // In a script, `#` starts a comment.
  const isCommand = SESSION_NAMES.includes(name) ? looksLikeCommand : promptOf;
  if (!prompt && !lines.some(isCommand)) return name === UNNAMED ? [] : unrun('it has no prompt');
  if (!isSession) return unrun(`it needs --fence ${name}`);
  if (!prompt) return unrun('its first line has no prompt such as "$ "', 'add one');
  if (isWanted && hasFlag) return [sessionBlock(fence, prompt), ...cutShort(fence)];
  const reason = !isPlainConsole(fence)
    ? `it is a "${fence.info}" block`
    : lines.some((each) => DOLLAR.pattern.test(each))
      ? 'it is inside HTML, an admonition or a tab'
      : 'its prompt is not a plain "$ " at the start of the line';
  return unrun(reason, `run it with --fence ${name}`);
}

function sessionBlock(fence: Fence, prompt: Prompt): RunBlock {
  const { file, line } = fence.location;
  const lines = bareLines(fence.text);
  if (!prompt.pattern.test(lines.find((each) => each.trim() !== '') ?? ''))
    throw errorAt(
      { file, line: line + 1 },
      'this output follows no command; to leave the block out, mark it "console skip"',
    );
  checkNoInnerFence(fence);
  return { kind: 'session', line, lines, prompt, looksSkipped: infoOf(fence.info).isSkipped };
}

function checkNoInnerFence({ text, location }: Fence): void {
  const inner = bareLines(text).findIndex((line) => /^ {0,3}(?:```+|~~~+) *console\b/.test(line));
  if (inner >= 0)
    throw errorAt(location, `this code block is not closed before the one at line ${location.line + inner + 1}`);
}

/** A fence also ends where its list item or admonition does. The lines after that are no longer in it. */
function cutShort(fence: Fence): UnrunBlock[] {
  if (isClosed(fence)) return [];
  const notice = { kind: 'warning', advice: 'indent it like the rest, or close the block' } as const;
  return [{ kind: 'unrun', line: fence.end, reason: 'the code block above ends here without a closing fence', notice }];
}

/** The shell code of a `<!-- cmdtest-run` comment. */
function hiddenBlock({ text, location }: Block & { text: string }): RunBlock[] {
  const [first = '', ...lines] = bareLines(text.slice(0, Math.max(text.indexOf('-->'), 0)));
  const rest = SETUP_OPENING.exec(text.split('\n', 1)[0] ?? '')?.groups?.rest;
  if (rest === undefined) return [];
  if (rest.trim() !== '') throw errorAt(location, '"<!-- cmdtest-run" must be alone on its line');
  if (!text.includes('-->')) throw errorAt(location, 'this comment is never closed; indent its lines like the first');
  const indent = new RegExp(`^ {0,${first.search(/\S/)}}`);
  return [{ kind: 'hidden', line: location.line, lines: lines.map((line) => line.replace(indent, '')) }];
}

/** Finds what the author may have meant as a block, where Markdown only sees the text of another block. */
function fencesInText(block: Block, wanted: readonly string[]): UnrunBlock[] {
  if (block.kind === 'row' || block.kind === 'heading') return [];
  const lines = bareLines(block.text);
  const isComment = block.kind === 'html' && block.text.trimStart().startsWith('<!--');
  if (isComment && SETUP_OPENING.test(lines[0] ?? '')) return [];
  const firstLine = block.location.line + (block.kind === 'fence' ? 1 : 0);
  return lines.flatMap((text, at): UnrunBlock | [] => {
    const { marker = '', info = '' } = FENCE_OPENING.exec(text)?.groups ?? {};
    const { name, isSkipped } = infoOf(info);
    const isTest =
      (wanted.includes(name) || SESSION_NAMES.includes(name)) && !isSkipped && looksLikeCommand(lines[at + 1] ?? '');
    const found = { kind: 'unrun', line: firstLine + at } as const;
    if (block.kind === 'fence') {
      // An example of Markdown has a longer fence around it, or one of the other kind.
      if (!isTest || !marker.startsWith(block.marker)) return [];
      const reason = `the block at line ${block.location.line} is not closed before it`;
      return { ...found, reason, notice: warning('close that one') };
    }
    if (!isTest && !SETUP_OPENING.test(text)) return [];
    if (!isComment) return { ...found, reason: 'Markdown reads it as text', notice: warning('check its indentation') };
    const advice = 'for commands that readers should not see, use "<!-- cmdtest-run"';
    return { ...found, reason: 'it is inside a comment', notice: { kind: 'note', advice } };
  });
}

function warning(advice: string): UnrunBlock['notice'] {
  return { kind: 'warning', advice: `${advice}, or mark it "skip"` };
}

/** Reads `bash,ignore`, `Console title="x"`, `console:a.sh`, `{.console}` and `{code-block} console`. */
function infoOf(info: string): { name: string; isSkipped: boolean } {
  const words = info
    .toLowerCase()
    .replace(/^\{code(?:-block)?\}|"[^"]*"/g, '')
    .split(/[\s,:{}]+/)
    .filter((word) => word !== '')
    .map((word) => word.replace(/^\./, ''));
  const isSkipMark = (word: string): boolean => /^(?:skip|ignore|no_run)(?:=true)?$/.test(word);
  return { name: words.find((word) => !isSkipMark(word)) ?? UNNAMED, isSkipped: words.some(isSkipMark) };
}
