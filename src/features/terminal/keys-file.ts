// Parses `foo.keys`, which says what to type into a terminal.
import { constants } from 'node:os';
import { escapeForExpression } from '../../compare/expression.ts';
import { parsePattern } from '../../compare/pattern/parse.ts';
import { readLimited } from '../../files/content.ts';
import { orUndefined } from '../../files/errors.ts';
import { didYouMean, nearest } from '../../text/nearest.ts';
import { decodeTyped, NOT_TEXT } from '../../text/typed-text.ts';
import { MIB } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { parseSize, type Size } from './size.ts';

type ActionBody =
  | { readonly kind: 'wait' | 'click'; readonly text: string; readonly expression: RegExp }
  | { readonly kind: 'type' | 'enter'; readonly text: string }
  | { readonly kind: 'press'; readonly keys: readonly Key[] }
  | { readonly kind: 'signal'; readonly signal: NodeJS.Signals }
  | { readonly kind: 'snap'; readonly title: string }
  | { readonly kind: 'resize'; readonly size: Size };

/** A line of `foo.keys`. `location` is `FILE:LINE`. */
export type Action = ActionBody & { readonly location: string };

const VERBS = ['wait', 'type', 'enter', 'press', 'click', 'signal', 'snap', 'resize'];
const LONGEST_WAIT = 10_000;

export function parseKeysFile(bytes: Buffer, path: string): Action[] {
  return decodeTyped(bytes)
    .split('\n')
    .flatMap((line, index) => {
      const location = `${path}:${index + 1}`;
      try {
        return /^\s*(?:#|$)/.test(line) ? [] : { ...parseLine(line.trimStart()), location };
      } catch (error) {
        throw error instanceof UserError ? new UserError(`${location}: ${error.message}`) : error;
      }
    });
}

function parseLine(line: string): ActionBody {
  if (NOT_TEXT.pattern.test(line)) throw new UserError(NOT_TEXT.advice);
  const [, verb = '', text = ''] = /^([^ \t]+)[ \t]?(.*)$/s.exec(line) ?? [];
  const needed = (what: string): string => {
    if (text.trim() === '') throw new UserError(`${verb} needs ${what}`);
    return text.trim();
  };
  switch (verb.toLowerCase()) {
    case 'wait':
      return {
        kind: 'wait',
        text: text.trim(),
        expression: expressionFor(text.trim(), 'wait needs the text to wait for'),
      };
    case 'click':
      return {
        kind: 'click',
        text: text.trim(),
        expression: expressionFor(text.trim(), 'click needs the text to click on'),
      };
    case 'signal':
      return { kind: 'signal', signal: parseSignal(needed('a name, such as HUP')) };
    case 'type':
      return { kind: 'type', text: text || needed('the text to type') };
    case 'enter':
      return { kind: 'enter', text };
    case 'press':
      return { kind: 'press', keys: needed('a key, such as Enter').split(/\s+/).map(parseKey) };
    case 'snap':
      return { kind: 'snap', title: needed('a title') };
    case 'resize':
      return { kind: 'resize', size: parseSize(needed('a size, such as 100x30')) };
    case 'sleep':
      throw new UserError('there is no sleep; use wait with the text that the program will show');
    default:
      throw new UserError(
        `unknown action ${verb}${didYouMean(verb, VERBS) || `; the actions are ${VERBS.join(', ')}`}`,
      );
  }
}

/** Takes `HUP`, `SIGHUP` or `hup`. Numbers differ between systems, so they are refused. */
function parseSignal(word: string): NodeJS.Signals {
  const signals = Object.entries(constants.signals).map(([name, number]) => ({ name: name.slice(3), number }));
  const names = signals.map(({ name }) => name);
  const name = word.toUpperCase().replace(/^-?(?:SIG)?/, '');
  if (names.includes(name)) return `SIG${name}` as NodeJS.Signals;
  const meant = signals.find((each) => String(each.number) === name || name.startsWith(each.name))?.name;
  const hint = didYouMean(meant ?? name, names) || '; write a name such as HUP, INT, TERM or USR1';
  throw new UserError(`unknown signal ${word}${hint}`);
}

function expressionFor(text: string, ifEmpty: string): RegExp {
  if (text.length > LONGEST_WAIT) throw new UserError(`the text is longer than ${LONGEST_WAIT} characters`);
  try {
    const { literals = [], expressions = [] } = parsePattern(Buffer.from(text), '').lines[0] ?? {};
    const pieces = literals.map((literal, index) => {
      const expression = expressions[index];
      return escapeForExpression(literal) + (expression ? `(?:${expression.source})` : '');
    });
    if (pieces.join('') === '') throw new UserError(ifEmpty);
    return new RegExp(pieces.join(''), expressions.every(({ unicode }) => unicode) ? 'gsu' : 'gs');
  } catch (error) {
    if (!(error instanceof UserError || error instanceof SyntaxError)) throw error;
    throw new UserError(error.message.replace(/^:1: /, ''));
  }
}

/**
 * The bytes that xterm sends for a key. The cursor keys send `application` once a program has turned on application
 * cursor mode.
 */
interface Key {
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

/**
 * Parses a key such as `Enter`, `q`, `Ctrl-C` or `Alt-Left`. Names ignore case, and a single character stands for
 * itself.
 */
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

export function readKeysFile(path: string): Action[] {
  return parseKeysFile(readLimited(path, MIB), path);
}

/** Whether a file reads as a list of actions, and so was probably meant as one. */
export function holdsKeys(path: string): boolean {
  return orUndefined(() => readKeysFile(path).length > 0) ?? false;
}
