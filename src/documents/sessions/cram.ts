import { basename, dirname, resolve } from 'node:path';
import { withinTimeLimit } from '../../compare/time-limit.ts';
import { equalUnder } from '../../compare/tolerances.ts';
import { expectedStep } from '../../steps/expected.ts';
import {
  directoryTestOf,
  joinReplies,
  type Reply,
  type Revision,
  type Session,
  type Tolerances,
} from '../../suite/session.ts';
import { errorAt } from '../document.ts';
import { CRAM_NOTATION, duneNotation, lineMatches, unescaped, type Notation } from './cram-lines.ts';
import { asBytes, EditableText, fromBytes, type SessionSettings } from './text.ts';

const CLEAN = { LANG: 'C', LC_ALL: 'C', LANGUAGE: 'C', TZ: 'GMT', CDPATH: '', COLUMNS: '80', GREP_OPTIONS: '' };
/** How far ahead an expected line is looked for, once lines have been added or lost. */
const REACH = 200;

/** The indexes of a command's lines, of the expected lines after it, and of the prose up to the next command. */
interface Block {
  readonly command: number[];
  readonly expected: number[];
  readonly prose: number[];
}

export function readCram(path: string, bytes: Buffer, settings: SessionSettings): Session {
  const text = new EditableText(bytes, true);
  const indent = ' '.repeat(settings.indent);
  const fixtures = directoryTestOf(path);
  const notation = fixtures === undefined ? CRAM_NOTATION : duneNotation(settings.shell[0] ?? '');
  const continues = (at: number, { expected, prose }: Block): boolean => {
    if (fixtures === undefined) return text.lines[at]?.startsWith(`${indent}> `) ?? false;
    // In dune, "> " is output once the output has begun, and an empty line inside a command needs no space after the ">".
    if (expected.length + prose.length > 0) return false;
    while (text.lines[at] === `${indent}>`) at++;
    return text.lines[at]?.startsWith(`${indent}> `) ?? false;
  };
  const blocks: Block[] = [{ command: [], expected: [], prose: [] }];
  text.lines.forEach((line, at) => {
    const block = blocks.at(-1) as Block;
    const goesOn = continues(at, block);
    if (goesOn && blocks.length === 1)
      throw errorAt({ file: path, line: at + 1 }, 'this "> " line has no command above it to continue');
    if (line.startsWith(`${indent}$ `)) blocks.push({ command: [at], expected: [], prose: [] });
    else (goesOn ? block.command : line.startsWith(indent) ? block.expected : block.prose).push(at);
  });
  const bare = (lines: readonly number[], more: number): string =>
    lines.map((at) => text.lines[at]?.slice(indent.length + more)).join('\n');
  const absolute = resolve(path);
  const env = { ...(!settings.preserveEnv && CLEAN), TESTDIR: dirname(absolute), TESTFILE: basename(absolute) };
  return {
    path,
    bytes,
    shell: settings.shell,
    cram: { env, indent: settings.indent, fixtures },
    steps: blocks.slice(1).map(({ command }) => ({ line: (command[0] ?? 0) + 1, text: bare(command, 2) })),
    expectationOf: (index) => expectedStep(bare(blocks[index + 1]?.expected ?? [], 0).split('\n')),
    revise: (replies, allowance) =>
      withinTimeLimit(
        () => revise(text, blocks, indent, notation, replies, allowance),
        () => `${path}: a (re) or (glob) line`,
      ),
  };
}

function revise(
  text: EditableText,
  blocks: readonly Block[],
  indent: string,
  notation: Notation,
  replies: readonly Reply[],
  allowance: Tolerances,
): Revision | undefined {
  const kept = (expected: readonly number[], reply: Reply | undefined): (number | string)[] => {
    if (!reply) return [];
    if (reply.older && kept(expected, reply.older).join() === expected.join()) return [...expected];
    const status = reply.status ? [`[${reply.status}]`] : [];
    const outputs = [reply, reply.older ?? []].flat().flatMap(({ output, unnamed }) => [output, unnamed]);
    // A directory test may be in cram's notation too.
    const [named = [], ...others] = [...new Set([notation, CRAM_NOTATION])].flatMap((each) =>
      outputs.map((output) => [...each.linesOf(output), ...status]),
    );
    const forms = [named, ...others.filter(({ length }) => length === named.length)];
    const wanted = expected.map((at) => asBytes(text.lines[at] ?? ''));
    const matchesWhole = (lines: readonly string[]): boolean =>
      lines.length === wanted.length && lines.every((line, at) => lineMatches(wanted[at] ?? '', indent + line));
    if (others.some((lines) => lines.length !== named.length && matchesWhole(lines))) return [...expected];
    const isStatus = (at: number): boolean => status.length > 0 && at === named.length - 1;
    const fits = (old: number, at: number): boolean =>
      forms.some((lines) => lineMatches(wanted[old] ?? '', indent + (lines[at] ?? ''))) ||
      (!isStatus(at) && isTolerated([wanted[old]?.slice(indent.length) ?? ''], [named[at] ?? ''], allowance));
    const [oldLines, oldStatus] = [
      wanted.slice(0, wanted.length - status.length),
      wanted.slice(wanted.length - status.length),
    ];
    const isAlike = isTolerated(
      oldLines.map((line) => line.slice(indent.length)),
      notation.linesOf(reply.output),
      allowance,
    );
    if (
      isAlike &&
      oldStatus.join() === status.map((line) => indent + line).join() &&
      !/^ *\[\d+\]$/.test(oldLines.at(-1) ?? '')
    )
      return [...expected];

    let next = 0;
    return named.map((line, at) => {
      // Where as many lines are left as were expected, a changed line is not looked for further on.
      const reach = wanted.length - next === named.length - at ? 1 : REACH;
      const skipped = wanted.slice(next, next + reach).findIndex((_, ahead) => fits(next + ahead, at));
      if (skipped >= 0) return expected[(next += skipped + 1) - 1] as number;
      if (reach === 1) next++;
      const position = { isFirst: at === 0, isLast: at === named.length - 1 };
      return indent + fromBytes(isStatus(at) ? line : notation.spell(line, position));
    });
  };

  // What comes after the last step goes to the end of the file.
  const last = blocks.at(-1) as Block;
  const firstTrailing = last.prose.at(-1) ?? Infinity;
  const afterwards = replies[blocks.length - 1];
  const hasTrailer = afterwards !== undefined && afterwards.output.length > 0;
  const trailer = hasTrailer ? last.expected.filter((at) => at > firstTrailing) : [];
  const changed: number[] = [];
  const lines = blocks.flatMap((block, index) => {
    let reply = replies[index - 1];
    if (block === last && hasTrailer && block.prose.length === 0 && reply && !reply.status)
      reply = joinReplies(reply, afterwards);
    const isMerged = reply !== replies[index - 1];
    const own = block.expected.filter((at) => !trailer.includes(at));
    const all = [
      ...block.command,
      ...kept(own, reply),
      ...block.prose,
      ...(block === last && hasTrailer && !isMerged ? kept(trailer, afterwards) : []),
    ];
    const start = Math.min(...[block.command[0], block.expected[0], block.prose[0]].map((at) => at ?? Infinity));
    const count = block.command.length + block.expected.length + block.prose.length;
    if (all.length !== count || all.some((line, at) => line !== start + at)) changed.push(index - 1);
    return all;
  });
  if (changed.length === 0) return undefined;
  // An indented line after prose may be prose itself.
  const staying = new Set(lines);
  const stray = blocks
    .flatMap(({ command, expected, prose }) =>
      expected.filter((at) => command.length === 0 || prose.some((each) => each < at && text.lines[each]?.trim())),
    )
    .find((at) => !staying.has(at));
  const flaw =
    stray === undefined
      ? undefined
      : `line ${stray + 1} is indented like output, but follows no command, and would be lost`;
  return { ...text.rewritten(lines), changed: changed.filter((index) => index >= 0), flaw };
}

function isTolerated(
  expected: readonly string[],
  actual: readonly string[],
  { ignore, tolerance }: Tolerances,
): boolean {
  if (ignore.length === 0 && tolerance === undefined) return false;
  const plain = (lines: readonly string[]): Buffer =>
    Buffer.from(lines.map((line) => `${line.endsWith(' (esc)') ? unescaped(line) : line}\n`).join(''), 'latin1');
  return equalUnder(plain(expected), plain(actual), ignore, tolerance);
}
