import { shellQuote } from '../../text/shell-quote.ts';
import { spellingsOf, type Option } from '../options/option.ts';
import type { Shell } from '../options/settings.ts';
import { optionsOf, type Manual } from './manual.ts';

type Writer = (program: string, options: readonly Option<unknown>[]) => string[];

export function completionScript(shell: Shell, manual: Manual): string {
  const writers: Record<Shell, Writer> = { bash, zsh, fish };
  return `${writers[shell](manual.program, optionsOf(manual)).join('\n')}\n`;
}

function longFlags(option: Option<unknown>): string[] {
  return spellingsOf(option).map(([name]) => `--${name}`);
}

const bash: Writer = (program, options) => {
  const name = `_${program.replaceAll('-', '_')}`;
  const withChoices = options.filter(({ choices }) => choices);
  return [
    `${name}() {`,
    '  local word=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD-1]} choices=',
    '  # Bash splits --flag=value into three words.',
    '  if [[ $word == = ]]; then word=; elif [[ $flag == = ]]; then flag=${COMP_WORDS[COMP_CWORD-2]}; fi',
    '  case $flag in',
    ...withChoices.map(({ name, choices = [] }) => `    --${name}) choices='${choices.join(' ')}' ;;`),
    `    *) [[ $word != -* ]] || choices='${options.flatMap(longFlags).join(' ')}' ;;`,
    '  esac',
    '  COMPREPLY=($(compgen -W "$choices" -- "$word"))',
    '}',
    `complete -o default -F ${name} ${program}`,
  ];
};

const zsh: Writer = (program, options) => {
  const name = `_${program.replaceAll('-', '_')}`;
  const specs = options.flatMap((option) => {
    const { short, form, choices, help } = option;
    const description = `[${help.replace(/[[\]\\:]/g, '\\$&')}]`;
    const value = form === 'value' ? `:value:${choices ? `(${choices.join(' ')})` : '_files'}` : '';
    const flags = [
      ...longFlags(option).map((flag) => (value ? `${flag}=` : flag)),
      ...(short ? [`-${short}${value ? '+' : ''}`] : []),
    ];
    return flags.map((flag) => `    ${shellQuote(`*${flag}${description}${value}`)} \\`);
  });
  // It works both as a file in fpath and through `source`.
  const closing = `if [[ $zsh_eval_context[-1] == loadautofunc ]]; then ${name} "$@"; else compdef ${name} ${program}; fi`;
  return [`#compdef ${program}`, `${name}() {`, '  _arguments -s \\', ...specs, "    '*:path:_files'", '}', closing];
};

const fish: Writer = (program, options) =>
  options.flatMap((option) =>
    spellingsOf(option).map(([name, meaning]) => {
      const { short, form, choices, help } = option;
      const value = choices ? ['-x', '-a', choices.join(' ')] : form === 'value' ? ['-r'] : [];
      return ['complete', '-c', program, '-l', name, ...(short && meaning ? ['-s', short] : []), ...value, '-d', help]
        .map(shellQuote)
        .join(' ');
    }),
  );
