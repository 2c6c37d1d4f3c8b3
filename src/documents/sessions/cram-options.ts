// cram's own options: the file .cramrc, and the variable CRAM.
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { readLimited } from '../../files/content.ts';
import { statOrUndefined } from '../../files/paths.ts';
import type { Environment } from '../../process/launcher.ts';
import { decodeTyped } from '../../text/typed-text.ts';
import { MIB } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';

/** The options that can change a verdict. */
export interface CramOptions {
  shell?: string;
  shellArguments?: readonly string[];
  indent?: number;
  preserveEnv?: boolean;
}

/** What one source sets, and a note for what it has besides. */
export interface CramSource {
  readonly options: CramOptions;
  readonly notes: readonly string[];
}

interface Entry {
  readonly name: string;
  readonly value: string;
  readonly place: string;
}

const FLAGS = {
  shell: { type: 'string' },
  'shell-opts': { type: 'string' },
  indent: { type: 'string' },
  'xunit-file': { type: 'string' },
  'preserve-env': { type: 'boolean', short: 'E' },
} as const;

const COUNTERPARTS = new Map([
  ['verbose', '--verbose'],
  ['quiet', '--quiet'],
  ['interactive', '--review'],
  ['yes', '--accept'],
  ['keep-tmpdir', '--keep'],
  ['xunit-file', '--report junit=FILE'],
]);

/** Reads the file that $CRAMRC names, or else .cramrc in the working directory. Undefined if there is none. */
export function readCramrc(env: Environment): CramSource | undefined {
  const path = (env.CRAMRC ?? '.cramrc')
    .replace(/\$(\w+)|\$\{([^}]*)\}/g, (whole, bare?: string, braced?: string) => env[bare ?? braced ?? ''] ?? whole)
    .replace(/^~(?=\/|$)/, () => env.HOME ?? homedir());
  if (!statOrUndefined(path)?.isFile()) return undefined;
  const sections = sectionsIn(path);
  const own = sections.get('cram');
  if (!own) return { options: {}, notes: [`${path} has no [cram] section, so it has no effect`] };
  return sourceOf([...new Map([...(sections.get('DEFAULT') ?? []), ...own]).values()]);
}

/** Reads $CRAM, which holds flags for cram's command line. */
export function readCramVariable(text: string): CramSource {
  const place = '$CRAM';
  // A flag may be shortened to any start that is unique.
  const args = shellWords(text, place).map((word) =>
    word.replace(/^--([^=]+)/, (whole, start: string) => {
      const names = [...new Set([...Object.keys(FLAGS), ...COUNTERPARTS.keys()])].filter((name) =>
        name.startsWith(start),
      );
      return names.length === 1 ? `--${names[0]}` : whole;
    }),
  );
  const { tokens } = parseArgs({ args, options: FLAGS, strict: false, tokens: true });
  return sourceOf(
    tokens.flatMap((token): Entry[] => {
      if (token.kind === 'option-terminator') return [];
      if (token.kind === 'positional') return [{ name: `"${token.value}"`, value: '', place }];
      const { name, rawName, value = name === 'preserve-env' ? 'true' : undefined } = token;
      if (value === undefined && name in FLAGS) throw new UserError(`${place}: ${rawName} needs a value`);
      return [{ name: name.length === 1 ? rawName : name, value: value ?? '', place }];
    }),
  );
}

function sourceOf(entries: readonly Entry[]): CramSource {
  const options: CramOptions = {};
  const notes: string[] = [];
  for (const { name, value, place } of entries) {
    const check = (form: RegExp, what: string): void => {
      if (!form.test(value)) throw new UserError(`${place}: ${name} must be ${what}, not "${value}"`);
    };
    if (name === 'shell') {
      check(/./, 'a program');
      options.shell = value.includes('/') ? resolve(value) : value;
    } else if (name === 'shell-opts') options.shellArguments = shellWords(value, place);
    else if (name === 'indent') {
      check(/^0*[1-9]\d{0,2}$/, 'a number from 1 to 999');
      options.indent = Number(value);
    } else if (name === 'preserve-env') {
      check(/^(?:1|yes|true|on|0|no|false|off)$/i, 'true or false');
      options.preserveEnv = /^(?:1|yes|true|on)$/i.test(value);
    } else {
      const counterpart = COUNTERPARTS.get(name);
      notes.push(`${place}: ${name} is ignored${counterpart ? `; cmdtest-doc has ${counterpart}` : ''}`);
    }
  }
  return { options, notes };
}

/** Reads a file as Python's RawConfigParser does. A line that is indented more than a setting continues its value. */
function sectionsIn(path: string): Map<string, Map<string, Entry>> {
  const sections = new Map<string, Map<string, Entry>>();
  let section: Map<string, Entry> | undefined;
  let last: { entry: Entry; depth: number } | undefined;
  for (const [at, line] of decodeTyped(readLimited(path, MIB)).split('\n').entries()) {
    const [text, depth, place] = [line.trim(), line.search(/\S/), `${path}:${at + 1}`];
    if (/^(?:[#;]|$)/.test(text)) continue;
    const title = /^\[(.+)\]/.exec(text)?.[1];
    const [, name, value = ''] = /^([^=:]+)[=:](.*)$/s.exec(text) ?? [];
    if (last && depth > last.depth) last.entry = { ...last.entry, value: `${last.entry.value}\n${text}`.trim() };
    else if (title !== undefined) {
      sections.set(title, (section = sections.get(title) ?? new Map<string, Entry>()));
      last = undefined;
    } else if (!section) throw new UserError(`${place}: the settings need a line "[cram]" above them`);
    else if (name === undefined) throw new UserError(`${place}: expected NAME = VALUE, not "${text}"`);
    else last = { entry: { name: name.trim().toLowerCase(), value: value.trim(), place }, depth };
    if (last) section?.set(last.entry.name, last.entry);
  }
  return sections;
}

/** Splits as Python's shlex does. Unlike in an options file, a backslash quotes the next character. */
function shellWords(text: string, place: string): string[] {
  const word = /(?:[^\s'"\\]|\\[^]|'[^']*'|"(?:[^"\\]|\\[^])*")+/g;
  if (text.replace(word, '').trim() !== '') throw new UserError(`${place}: a quote is not closed in ${text}`);
  return (text.match(word) ?? []).map((each) =>
    each.replace(
      /\\([^])|'([^']*)'|"((?:[^"\\]|\\[^])*)"/g,
      (_, escaped?: string, single?: string, double: string = '') =>
        escaped ?? single ?? double.replace(/\\(["\\])/g, '$1'),
    ),
  );
}
