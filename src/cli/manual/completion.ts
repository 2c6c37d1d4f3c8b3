// The scripts that --completion prints for bash, zsh and fish.
import { shellQuote } from '../../text/shell.ts';
import { spellingsOf, type Option } from '../options/option.ts';
import type { Shell } from '../options/settings.ts';
import { offeredGroups, type Manual } from './manual.ts';

/** `name` is for the shell functions that the script defines. */
type Writer = (program: string, name: string, options: readonly Option<unknown>[]) => string[];

export function completionScript(shell: Shell, manual: Manual): string {
  const writers: Record<Shell, Writer> = { bash, zsh, fish };
  const options = offeredGroups(manual).flatMap((group) => group.options);
  return `${writers[shell](manual.program, `_${manual.program.replaceAll('-', '_')}`, options).join('\n')}\n`;
}

/** How a value is made of an option's choices, as its usage shows: `KIND,...`, `FORMAT[=FILE]` or just one. */
type Shape = 'list' | 'file' | 'one';

function shapeOf({ argument = '' }: Option<unknown>): Shape {
  if (argument.includes(',')) return 'list';
  return argument.endsWith('[=FILE]') ? 'file' : 'one';
}

function longFlags(option: Option<unknown>): string[] {
  return spellingsOf(option).map(([name]) => `--${name}`);
}

const bash: Writer = (program, name, options) => {
  const cases = options.flatMap((option) => {
    const { name: flag, short, form, choices } = option;
    if (!choices) return [];
    // An optional value needs its `=`: after a space comes a path.
    const patterns = [`--${flag}=`, ...(form === 'value' ? [`--${flag}`, ...(short ? [`-${short}`] : [])] : [])];
    const list = shapeOf(option) === 'list' ? '; earlier=${word%"${word##*,}"}' : '';
    return [`    ${patterns.join('|')}) choices='${choices.join(' ')}'${list} ;;`];
  });
  return [
    `${name}() {`,
    '  # COMP_WORDS is split at each =, so the words are taken from the line.',
    '  local line=${COMP_LINE:0:COMP_POINT} word flag choice choices= earlier=',
    '  word=${line##*[[:space:]]}',
    '  if [[ $word == --*=* ]]; then',
    '    flag=${word%%=*}= word=${word#*=}',
    '  else',
    '    line=${line%"$word"}',
    '    line=${line%"${line##*[![:space:]]}"}',
    '    flag=${line##*[[:space:]]}',
    '  fi',
    `  word=\${word#[\\'\\"]}`,
    '  case $flag in',
    ...cases,
    `    *) [[ $word != -* ]] || choices='${options.flatMap(longFlags).join(' ')}' ;;`,
    '  esac',
    '  word=${word#"$earlier"}',
    '  # A reply replaces $2. Without one, as after FORMAT=, bash completes file names.',
    '  COMPREPLY=()',
    '  local IFS=" "',
    '  for choice in $choices; do',
    '    if [[ $choice == "$word"* && ,$earlier != *,"$choice",* ]]; then COMPREPLY+=("${2%"$word"}$choice"); fi',
    '  done',
    '}',
    `complete -o default -F ${name} ${program}`,
  ];
};

const ZSH_ACTIONS: Record<Shape, (choices: string) => string> = {
  list: (choices) => `_sequence compadd - ${choices}`,
  file: (choices) => `{if compset -P 1 "*="; then _files; else compadd ${choices}; fi}`,
  one: (choices) => `(${choices})`,
};

const zsh: Writer = (program, name, options) => {
  const specs = options.flatMap((option) => {
    const { short, form, choices, help } = option;
    const description = `[${help.replace(/[[\]\\:]/g, '\\$&')}]`;
    const action = choices ? ZSH_ACTIONS[shapeOf(option)](choices.join(' ')) : '_files';
    const [equals, value] =
      form === 'value'
        ? ['=', `:value:${action}`]
        : form === 'optional' && choices
          ? ['=-', `::value:${action}`]
          : ['', ''];
    const flags = [
      ...longFlags(option).map((flag) => flag + equals),
      ...(short ? [`-${short}${value ? '+' : ''}`] : []),
    ];
    return flags.map((flag) => `    ${shellQuote(`*${flag}${description}${value}`)} \\`);
  });
  // It works both as a file in fpath and through `source`.
  const closing = `if [[ $zsh_eval_context[-1] == loadautofunc ]]; then ${name} "$@"; else compdef ${name} ${program}; fi`;
  return [`#compdef ${program}`, `${name}() {`, '  _arguments -s \\', ...specs, "    '*:path:_files'", '}', closing];
};

const fish: Writer = (program, name, options) => {
  const typed = "(commandline -ct | string replace -r -- '^--[^=]*=' '')";
  const functions = [
    `function ${name}_list`,
    `  set -l earlier (string match -r -- '.*,' ${typed})`,
    '  for choice in $argv',
    '    contains -- $choice (string split , -- "$earlier"); or echo "$earlier$choice"',
    '  end',
    'end',
    `function ${name}_file`,
    `  if set -l parts (string split -m 1 = -- ${typed})`,
    '    printf \'%s\\n\' "$parts[1]="(__fish_complete_path "$parts[2]")',
    '  else',
    "    printf '%s\\n' $argv",
    '  end',
    'end',
  ];
  const lines = options.flatMap((option) =>
    spellingsOf(option).map(([flag, meaning]) => {
      const { short, form, choices, help } = option;
      const [shape, words] = [shapeOf(option), choices?.join(' ')];
      const offer = words ? ['-f', '-a', shape === 'one' ? words : `(${name}_${shape} ${words})`] : [];
      const value = [...(form === 'value' ? ['-r'] : []), ...offer];
      return ['complete', '-c', program, '-l', flag, ...(short && meaning ? ['-s', short] : []), ...value, '-d', help]
        .map(shellQuote)
        .join(' ');
    }),
  );
  return [...functions, ...lines];
};
