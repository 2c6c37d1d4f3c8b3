import type { Environment } from '../process/launcher.ts';
import { encodeText } from '../text/bytes.ts';
import { shellQuote } from '../text/shell-quote.ts';
import { visibleLine } from '../text/visible.ts';
import type { Assignment } from './options/assignment.ts';
import { parseVariable, parseVariant } from './options/variables.ts';

/** A shell word for this text that a report can show as it is: on one line, and with no control character. */
export function pasteable(text: string): string {
  if (visibleLine(text) === text) return shellQuote(text);
  const spell = (lead: string, special: string): string =>
    text.replace(/./gsu, (character) =>
      visibleLine(character) === character && !special.includes(character)
        ? character
        : [...encodeText(character)].map((byte) => lead + byte.toString(8).padStart(3, '0')).join(''),
    );
  // Every shell has $(), but it drops final newlines.
  return text.endsWith('\n') ? `$'${spell('\\', "\\'")}'` : `"$(printf %b '${spell('\\0', "\\'")}')"`;
}

/** Flags as a hint spells them. Reports get published, so a variable's value is left to the shell that runs the hint. */
export function flagWords(flags: readonly Assignment[], env: Environment): string[] {
  const values = new Map<string, string | undefined>(Object.entries(env));
  const reference = (name: string, value: string): string => {
    let variable = name.replace(/\W/g, '_').replace(/^(?=\d)/, '_');
    // With HOME or LANG the hint would run at once, and with another value than this run had.
    while ((values.get(variable) ?? value) !== value) variable += '_VALUE';
    values.set(variable, value);
    return `"\${${variable}?}"`;
  };
  return flags.map(({ key, word }) => {
    const text = word.slice(word.indexOf('=') + 1);
    if (key === 'env') {
      const { name, value } = parseVariable(text);
      return value ? `--env ${pasteable(`${name}=`)}${reference(name, value)}` : pasteable(word);
    }
    if (key !== 'variants') return pasteable(word);
    const variant = parseVariant(text);
    if (variant.env.length === 0) return pasteable(word);
    let [spelled, pending] = ['', inVariant(variant.name)];
    for (const { name, value = '' } of variant.env) {
      const quote = value.includes('"') ? "'" : '"';
      spelled += pasteable(`${pending} ${inVariant(name)}=${quote}`) + reference(`${variant.name}_${name}`, value);
      pending = quote;
    }
    return `--variant ${spelled}${pasteable(pending)}`;
  });
}

function inVariant(name: string): string {
  return name.replace(/[\s']+|"+/g, (run) => (run.startsWith('"') ? `'${run}'` : `"${run}"`));
}
