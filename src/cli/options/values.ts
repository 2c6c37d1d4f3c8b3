// Parsers of option values. The caller prefixes each error message with the option's name and location.
import { resolve } from 'node:path';
import { FORMATS, type FormatName } from '../../report/formats.ts';
import { parseFileName } from '../../suite/file-names.ts';
import type { Shard } from '../../suite/plan.ts';
import { AUTO_JOBS, type Fake, type Need } from '../../suite/settings.ts';
import { didYouMean } from '../../text/nearest.ts';
import { splitWords } from '../../text/shell.ts';
import { UserError } from '../../text/user-error.ts';
import type { Origin, Parser, PathPart } from './option.ts';
import type { ReportRequest } from './settings.ts';

export const anyText: Parser<string> = (text) => text;

export const someText: Parser<string> = (text) => {
  if (text === '') throw new UserError('the value is empty');
  return text;
};

export const path: Parser<string> = (text, origin) => resolve(origin.directory, someText(text, origin));

export const wholeValue: PathPart = (text) => text;

/** A bare name is left for PATH to find. */
export const programPath: PathPart = (text) => (text.includes('/') ? text : undefined);

export const program: Parser<string> = (text, origin) => (programPath(text) === undefined ? text : path(text, origin));

/** A program and its arguments. */
export const commandLine: Parser<string[]> = (text, origin) => {
  const [first = '', ...rest] = splitWords(text);
  return [program(someText(first, origin), origin), ...rest];
};

/** `a,b`, or `a=PROGRAM`. */
export const fakes: Parser<Fake[]> = (text, origin) =>
  text.split(',').map((item) => {
    const [, name = '', answerer] = /^([^=]*)(?:=(.*))?$/s.exec(item.trim()) ?? [];
    if (!/^(?:\[\[?|[\p{L}\p{N}_:.][\p{L}\p{N}_:.@+-]*)$/u.test(name) || name === '..')
      throw new UserError(`"${name}" is not the name of a command; write one such as docker, without a directory`);
    return { name, program: answerer === undefined ? undefined : program(someText(answerer, origin), origin) };
  });

export const fakePath: PathPart = (text) => programPath(/=([^,]*)$/.exec(text)?.[1] ?? '');

const MS_PER_UNIT: Record<string, number> = { ms: 1, '': 1000, s: 1000, m: 60_000, h: 3_600_000 };

export const duration: Parser<number> = (text) => {
  const ms = scaled(text, (unit) => MS_PER_UNIT[unit]);
  if (ms === undefined)
    throw new UserError(`"${text}" is not a duration; write 30, 1.5s, 2m or 500ms${negativeNote(text)}`);
  return Math.ceil(Number(ms.toFixed(6)));
};

export const size: Parser<number> = (text) => {
  const bytes = scaled(text, (unit) =>
    /^(?:[kmg]i?b?|b?)$/.test(unit) ? 1024 ** ('kmg'.indexOf(unit[0] ?? 'b') + 1) : undefined,
  );
  if (bytes === undefined || bytes < 1) throw new UserError(`"${text}" is not a size; write 4096, 64K, 256M or 1G`);
  return Math.floor(bytes);
};

export const tolerance: Parser<number> = (text) => {
  const isNumber = (word: string): boolean =>
    /^(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i.test(word) && Number(word) < Infinity;
  if (isNumber(text)) return Number(text);
  const meant = text.replace(/^-|%$/g, '').replace(',', '.');
  const example = isNumber(meant) ? Number(meant + (/^[^e]*%$/i.test(text) ? 'e-2' : '')) : '1e-6 or 0.01';
  throw new UserError(`"${text}" is not a tolerance; write ${example}${negativeNote(text)}`);
};

export const treeGlob: Parser<string> = (text, origin) => {
  if (text.startsWith('!'))
    throw new UserError('a glob cannot start with "!"; write a glob for the files to leave out');
  if (/^\.?\/*$|(?:^|\/)\.\.(?:\/|$)|^\$DATADIR\//.test(someText(text, origin)))
    throw new UserError(`"${text}" is not a path within the tree; write a glob such as .git or build/*.log`);
  return text;
};

export function wholeNumber(min: number): Parser<number> {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= min) return Number(text);
    throw new UserError(`"${text}" is not a whole number of ${min} or more`);
  };
}

export const jobs: Parser<number> = (text, origin) => (text === 'auto' ? AUTO_JOBS : wholeNumber(1)(text, origin));

export const seed: Parser<number> = (text, origin) =>
  text === '' ? Math.floor(Math.random() * 1e6) : wholeNumber(0)(text, origin);

export const need: Parser<Need> = (text, origin) => ({
  path: path(text, origin),
  given: text,
  location: origin.location,
});

export const searchedDirectory: Parser<string> = (text, origin) => {
  const directory = path(text, origin);
  if (directory.includes(':')) throw new UserError(`${directory} has a colon in it, which PATH cannot hold`);
  return directory;
};

export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];

export const reportPath: PathPart = (text) => /=(.*)/s.exec(text)?.[1];

export const report: Parser<ReportRequest> = (text, origin) => {
  const [format = ''] = text.split('=');
  const file = reportPath(text);
  return { format: oneOf(FORMAT_NAMES)(format, origin), file: file === undefined ? undefined : path(file, origin) };
};

export const shard: Parser<Shard> = (text) => {
  const [, index = 0, count = 0] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.map(Number) ?? [];
  if (index < 1 || index > count)
    throw new UserError(`"${text}" is not a shard; write I/N with I from 1 to N, such as 2/3`);
  return { index, count };
};

export function oneOf<const T extends string>(choices: readonly T[]): Parser<T> {
  return (text) => {
    const found = choices.find((choice) => choice === text);
    if (found === undefined)
      throw new UserError(`"${text}" is not one of ${choices.join(', ')}${didYouMean(text, choices)}`);
    return found;
  };
}

export function severalOf<const T extends string>(choices: readonly T[]): Parser<T[]> {
  return (text, origin) => text.split(',').map((word) => oneOf(choices)(word.trim(), origin));
}

function scaled(text: string, factorOf: (unit: string) => number | undefined): number | undefined {
  const [, number, unit = ''] = /^(\d{1,15}(?:\.\d*)?|\.\d+) ?([a-z]{0,3})$/.exec(text.toLowerCase()) ?? [];
  const factor = factorOf(unit);
  return number === undefined || factor === undefined ? undefined : Number(number) * factor;
}

function negativeNote(text: string): string {
  return text.startsWith('-') ? ' (it cannot be negative)' : '';
}

export const logPath: PathPart = (text) => (text === 'stderr' || text === 'none' ? undefined : text);

export const logTarget: Parser<string> = (text, origin) => {
  if (text === 'syslog') throw new UserError('there is no logging to syslog; give a file, stderr or none');
  return logPath(text) === undefined ? text : path(text, origin);
};

export function eachGlob(text: string, { location }: Origin): string {
  if (!/\.options:\d+$/.test(location ?? ''))
    throw new UserError('--each belongs to one script; put it into the NAME.options beside NAME.script');
  if (text === '' || text === '!') throw new UserError('expected a glob, such as cases/*.c');
  return text;
}

export function goldenExtension(text: string): string {
  const extension = text.replace(/^\./, '');
  if (extension === '' || extension.includes('/'))
    throw new UserError(`expected an extension such as out, not "${text}"`);
  if (extension !== 'stdout' && parseFileName(`.${extension}`))
    throw new UserError(`files that end in .${extension} have another meaning; choose an extension such as out`);
  return /^[_-]/.test(text) ? text : `.${extension}`;
}

export function tag(text: string, { location }: Origin): string {
  if (location === undefined)
    throw new UserError(`--tag marks tests in NAME.options or .cmdtestrc; to select them, use -t tag:${text}`);
  if (!/^[\p{L}\p{M}\p{N}_.-]+$/u.test(text))
    throw new UserError(`"${text}" is not a tag; write one tag per line, using only letters, digits, "_", "." and "-"`);
  return text;
}

export const fenceNames: Parser<string[]> = (text) =>
  text.split(',').map((word) => {
    const name = word.trim().toLowerCase();
    if (!/^[\w+#-]+$/.test(name)) throw new UserError('needs the names of code blocks, such as bash,shell-session');
    return name;
  });
