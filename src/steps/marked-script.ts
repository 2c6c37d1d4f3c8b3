import { replaceBytes } from '../compare/replace-bytes.ts';
import { shellQuote } from '../text/shell.ts';
import type { Marks } from './marks.ts';
import { factsOf } from './script-facts.ts';
import type { SplitScript } from './split.ts';

/** The longest pipeline whose PIPESTATUS is carried over a mark. */
const LONGEST_PIPELINE = 8;

/**
 * How the shell gets to the copy. Most shells can be given another `$0` only by sourcing it. Under bash that shows in
 * `set -x`, in `return` and in some exit codes, so bash runs it as a file where it can. Bash 5 then sets `$0` itself. An
 * older one starts in a `directory` where the script's name is a link to the copy, and goes back at once.
 */
export type Start =
  | { readonly kind: 'sourced' | 'file' }
  | { readonly kind: 'linked'; readonly bash: string; readonly directory: string };

const LEAVE = 'export _cmdtest_pwd="$PWD" _cmdtest_old="${OLDPWD-}"; cd "$0" && exec "$@"';
const GO_BACK =
  'cd "$_cmdtest_pwd" || exit; OLDPWD=$_cmdtest_old; [ -n "$OLDPWD" ] || { unset OLDPWD; export OLDPWD; }; unset _cmdtest_pwd _cmdtest_old';

/** Where a marked copy of a script runs. */
export interface MarkedRun {
  /** The shell and its flags. */
  readonly shell: readonly string[];
  readonly isBash: boolean;
  readonly start: Start;
  /** What `$0` must be. */
  readonly name: string;
  readonly args: readonly string[];
  /** The file that the copy is in. */
  readonly copy: string;
  /** A path that leads to the script's output, however the script redirects its own descriptors. */
  readonly channel: string;
}

/** The script with a mark at the start of each step's line, so that line numbers stay. No descriptor stays open for it. */
export function markedText({ source, steps, sourceNames }: SplitScript, marks: Marks, setting: MarkedRun): string {
  const { isBash, name, channel } = setting;
  const keepsPipes = isBash && source.includes('PIPESTATUS');
  const edits = [
    ...steps.map(({ start }, index) => ({ start, end: start, text: markCall(index, keepsPipes, marks) })),
    ...sourceNames.map((start) => ({ start, end: start + 'BASH_SOURCE'.length, text: '_cmdtest_source' })),
  ].sort((left, right) => left.start - right.start);

  const saved = keepsPipes ? '_cmdtest_status=$2; _cmdtest_pipes=("${@:3:$#-3}"); ' : '';
  // The script may have a function of either name.
  const print =
    source.includes('command') && factsOf(source).functions.has('command') ? '\\printf' : '\\command printf';
  const definitions = [
    `_cmdtest_mark() { ${saved}${print} '${marks.format}' "$1" "$2" >>${oneLine(channel)}; return "$2"; }`,
    ...(sourceNames.length > 0 ? [`_cmdtest_source=${oneLine(name)}`] : []),
    ...(setting.start.kind === 'file' ? [`BASH_ARGV0=${oneLine(name)}`] : []),
    ...(setting.start.kind === 'linked' ? [GO_BACK] : []),
  ];
  let [text, at] = [`{ ${definitions.join('; ')}; } 2>/dev/null; `, 0];
  for (const edit of edits) [text, at] = [text + source.slice(at, edit.start) + edit.text, edit.end];
  // The blank line ends a last command that a backslash carries on.
  return `${text}${source.slice(at)}${source.endsWith('\n') ? '' : '\n'}\n${markCall(steps.length, false, marks)}\n`;
}

/** The command line that runs the copy. */
export function markedCommand({ start, shell, copy, name, args }: MarkedRun): string[] {
  switch (start.kind) {
    case 'sourced':
      return [...shell, '-c', `. ${shellQuote(copy)}`, name, ...args];
    case 'file':
      return [...shell, copy, ...args];
    case 'linked':
      return [start.bash, '-c', LEAVE, start.directory, ...shell, name, ...args];
  }
}

/** The shell's messages name the copy, and `set -v` shows the marks' code. */
export function withoutTraces(
  printed: Buffer,
  { copy, name }: Pick<MarkedRun, 'copy' | 'name'>,
  { tag }: Marks,
): Buffer {
  const replace = (bytes: Buffer, from: string, to: string): Buffer =>
    bytes.includes(from) ? Buffer.concat([...replaceBytes([bytes], Buffer.from(from), Buffer.from(to))]) : bytes;
  const bytes = replace(replace(printed, `: ${copy}:`, ':'), copy, name);
  if (!bytes.includes('_cmdtest_mark ')) return bytes;
  const call = `\\{ _cmdtest_mark \\d+ [^\\n]{0,80}?\\{ : ${tag} "\\$\\{_-\\}"; \\} 2>/dev/null; `;
  const calls = new RegExp(`\\n?${call}\\n|${call}`, 'g');
  return Buffer.from(bytes.toString('latin1').replace(calls, '').replaceAll(RESTORE_PIPES, ''), 'latin1');
}

/** It leaves `$?` and `$_` as they were, is no failure to `set -e` or an ERR trap, and doesn't show under `set -x`. */
function markCall(index: number, keepsPipes: boolean, { tag }: Marks): string {
  const pipes = keepsPipes ? ' "${PIPESTATUS[@]}"' : '';
  const call = `{ _cmdtest_mark ${index} "$?"${pipes} "\${_-}"; } 2>/dev/null && { : ${tag} "\${_-}"; } 2>/dev/null; `;
  return keepsPipes ? call + RESTORE_PIPES : call;
}

/** Only a pipeline can set PIPESTATUS. After a failure, `&&` keeps `set -e` from seeing it a second time. */
const RESTORE_PIPES = ((): string => {
  const branches = Array.from({ length: LONGEST_PIPELINE }, (_, last) => {
    const pipeline = Array.from({ length: last + 1 }, (_, at) => `(exit "\${_cmdtest_pipes[${at}]}")`).join('|');
    return `${last + 1},0) ${pipeline};; ${last + 1},*) ${pipeline} && :;;`;
  });
  return `{ case \${#_cmdtest_pipes[@]},$_cmdtest_status in ${branches.slice(1).join(' ')} *,0) ;; *) (exit "$_cmdtest_status") && :;; esac; } 2>/dev/null; `;
})();

/** A newline in a quoted word would move every line of the script down. */
function oneLine(word: string): string {
  if (!word.includes('\n')) return shellQuote(word);
  return `"$(printf %b ${shellQuote(word.replaceAll('\\', '\\\\').replaceAll('\n', '\\n'))})"`;
}
