import { parseArgs, type ParseArgsConfig } from 'node:util';
import { assign, unknownOption, type AnyTable, type Assignment } from './assignment.ts';
import { spellingsOf } from './option.ts';

export interface CommandLine {
  readonly assignments: readonly Assignment[];
  readonly paths: readonly string[];
  /** The words after `--`, which are among the paths too. */
  readonly afterDashes: readonly string[];
}

/**
 * Node's parseArgs only splits the words into flags and values. The option table interprets them, as it does for options
 * files.
 */
export function readCommandLine(table: AnyTable, argv: readonly string[], cwd: string): CommandLine {
  const dashes = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const [args, afterDashes] = [argv.slice(0, dashes), argv.slice(dashes + 1)];
  if (!args.some((word) => word.startsWith('-')))
    return { assignments: [], paths: [...args, ...afterDashes], afterDashes };

  const options: ParseArgsConfig['options'] = {};
  for (const option of Object.values(table)) {
    // An optional value must follow `=`, so such a flag doesn't take the next word.
    const type = option.form === 'value' ? 'string' : 'boolean';
    for (const [spelling, meaning] of spellingsOf(option))
      options[spelling] = option.short && meaning ? { type, short: option.short } : { type };
  }
  const assignments: Assignment[] = [];
  const paths = new Map<number, string>();
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    const word = args[token.index] ?? '';
    // No flag is a digit, so a directory may be called -1.
    if (token.kind === 'positional' || /^-[\d.]+$/.test(word)) paths.set(token.index, word);
    else if (token.kind !== 'option') throw unknownOption(table, word);
    else if (token.rawName.startsWith('--') || Object.hasOwn(options, token.name))
      assignments.push(assign(table, token.name, token.value, { directory: cwd }));
    else throw unknownOption(table, `-${word.slice(word.indexOf(token.name, 1))}`);
  }
  return { assignments, paths: [...paths.values(), ...afterDashes], afterDashes };
}
