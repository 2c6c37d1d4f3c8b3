import { nearest } from '../../text/nearest.ts';
import { UserError } from '../../text/user-error.ts';

/** What a key sends, as xterm does. The cursor keys send something else once a program has asked for that. */
export interface Key {
  readonly normal: string;
  readonly application: string;
}

const PLAIN = { Enter: '\r', Tab: '\t', Escape: '\x1b', Space: ' ', Backspace: '\x7f' };
const CURSOR = { Up: 'A', Down: 'B', Right: 'C', Left: 'D', Home: 'H', End: 'F' };
const LOW_FUNCTIONS = { F1: 'P', F2: 'Q', F3: 'R', F4: 'S' };
const NUMBERED = {
  Insert: 2,
  Delete: 3,
  PageUp: 5,
  PageDown: 6,
  F5: 15,
  F6: 17,
  F7: 18,
  F8: 19,
  F9: 20,
  F10: 21,
  F11: 23,
  F12: 24,
};
const ALIASES = { Return: 'Enter', Esc: 'Escape', Del: 'Delete', PgUp: 'PageUp', PgDn: 'PageDown' };
const NAMES = [PLAIN, CURSOR, LOW_FUNCTIONS, NUMBERED].flatMap((table) => Object.keys(table));

/** `Enter`, `q`, `Ctrl-C`, `Alt-Left`. Names are in any case, and a single character is itself. */
export function parseKey(word: string): Key {
  const [, prefixes = '', given = ''] = /^((?:(?:ctrl|alt|shift)[-+](?=.))*)(.*)$/is.exec(word) ?? [];
  const [shift, alt, ctrl] = [/shift/i, /alt/i, /ctrl/i].map((modifier) => modifier.test(prefixes));
  const name = lookUp(ALIASES, given) ?? given;
  const modifiers = 1 + Number(shift) + 2 * Number(alt) + 4 * Number(ctrl);
  const always = (text: string): Key => ({ normal: text, application: text });

  const [cursor, letter, number] = [
    lookUp(CURSOR, name),
    lookUp({ ...CURSOR, ...LOW_FUNCTIONS }, name),
    lookUp(NUMBERED, name),
  ];
  if (letter && modifiers > 1) return always(`\x1b[1;${modifiers}${letter}`);
  if (letter) return { normal: `\x1b${cursor ? '[' : 'O'}${letter}`, application: `\x1bO${letter}` };
  if (number) return always(`\x1b[${number}${modifiers > 1 ? `;${modifiers}` : ''}~`);

  let text = lookUp(PLAIN, name) ?? ([...name].length === 1 ? name : undefined);
  if (text === undefined) throw new UserError(`unknown key ${word}${nearestKey(prefixes, given)}`);
  if (shift) text = text === '\t' ? '\x1b[Z' : text.toUpperCase();
  if (ctrl) text = controlled(text, word);
  return always(alt ? `\x1b${text}` : text);
}

function controlled(text: string, word: string): string {
  if (/^[@-_a-z ]$/.test(text)) return String.fromCharCode(text.charCodeAt(0) & 0x1f);
  const special = lookUp({ '?': '\x7f', '\x7f': '\b', '/': '\x1f' }, text);
  if (special === undefined) throw new UserError(`a terminal has no code for ${word}`);
  return special;
}

function lookUp<T>(table: Readonly<Record<string, T>>, name: string): T | undefined {
  return Object.entries(table).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];
}

function nearestKey(prefixes: string, name: string): string {
  const [, modifier, rest] = /^(\^|[acms][a-z]*[-+])(.+)$/is.exec(name) ?? [];
  if (modifier && !prefixes)
    return ` (did you mean ${/^[\^c]/i.test(modifier) ? 'Ctrl' : /^s/i.test(modifier) ? 'Shift' : 'Alt'}-${rest}?)`;
  const names = [...NAMES, ...Object.keys(ALIASES)];
  const near = nearest(
    name.toLowerCase(),
    names.map((each) => each.toLowerCase()),
    2,
  );
  const meant = names.find((each) => each.toLowerCase() === near);
  return meant ? ` (did you mean ${prefixes}${lookUp(ALIASES, meant) ?? meant}?)` : '; to type text, use "type"';
}
