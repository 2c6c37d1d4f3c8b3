import { mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { execa } from 'execa';
import { escapeForExpression } from '../../compare/expression.ts';
import { explainingErrors } from '../../files/errors.ts';
import type { Environment } from '../../process/launcher.ts';
import { decodeBytes } from '../../text/bytes.ts';
import { bareLines } from '../../text/lines.ts';
import { UserError } from '../../text/user-error.ts';

// Learns how a shell words its errors, in its own language, by running small scripts that cause them.

/** How a shell says one kind of error. */
export interface Wording {
  readonly about: 'command' | 'syntax' | 'redirection';
  /** Matches the message after its location. The first group, if there is one, is the name of the command or file. */
  readonly text: RegExp;
  /** Whether the location has a line number. */
  readonly hasLine: boolean;
  /** What the message starts with, if not with the script's name: a word such as `yash`, or the name of a function. */
  readonly lead: string | typeof ANY_FUNCTION | undefined;
  /** Whether the shell says the same of a file in a redirection. */
  readonly isAmbiguous: boolean;
}

export const ANY_FUNCTION = Symbol('any function');

/** What follows the script's name: `:3: `, `[3]: `, `: 3: `, `: line 3: `, `: eval: Zeile 3: ` or only `: `. */
export const LOCATION =
  /^(?:\[(\d+)\]|:(\d+)|: (?:[^\s:]+: )?(?:[^\s:\d]{1,12} ?)?(\d+)(?: [^\s:]{1,3})?)?: (?:[^\s:]+(?:\[\d+\]|: line \d+): )*/;

const NAME = 'cmdtest_probe';
const TIME_LIMIT_MS = 20_000;

/** `@` is a directory with the files of `FILES`. Each probe is a script of its own, because a syntax error ends it. */
const PROBES: Record<Wording['about'], readonly string[]> = {
  command: [
    NAME,
    `exec ${NAME}`,
    `eval ${NAME}`,
    `${NAME}_function() { ${NAME}; }\n${NAME}_function`,
    '. @/library',
    '. @/missing',
    '""',
    'exec @/missing',
    ...['missing', 'plain', 'directory', 'no-interpreter', 'no-format'].map((file) => `@/${file}`),
  ],
  syntax: [
    'done',
    'if true; then',
    'eval done',
    'echo "a',
    "echo 'a",
    'echo `a',
    'echo $(a',
    `echo \${${NAME} b}`,
    `cat <<${NAME}`,
    // After one of these, bash drops the rest of the script and exits with 0.
    ...[`[[ a ${NAME} ]]`, '[[ -f ]]', '[[ a == ]]', '[[ ( a ]]', '[[ a'],
  ],
  redirection: ['true <@/missing', 'true >@/missing/file', 'true >@/directory'],
};

const FILES: Record<string, readonly [content: string, mode: number]> = {
  library: [`${NAME}\n`, 0o644],
  plain: ['', 0o644],
  'no-interpreter': [`#!/${NAME}\n`, 0o755],
  'no-format': ['\x7fELF\0\0\0\0', 0o755],
};

/** Runs every probe in one call. A NUL ends the messages of each. */
const DRIVER = 'n=0; while [ -f "$0/$n.sh" ]; do "$@" "$0/$n.sh" 2>&1 >/dev/null; printf "\\0"; n=$((n + 1)); done';

const known = new Map<string, Promise<Wording[]>>();

/** `shell` is its command line. The answer is kept for each shell and language. `makeDirectory` gives a new temporary one. */
export async function wordingsOf(
  shell: readonly string[],
  env: Environment,
  makeDirectory: () => string,
): Promise<Wording[]> {
  const ask = (variables: Environment): Promise<Wording[]> => {
    const language = Object.entries(variables).filter(([name]) => /^(?:LANG|LC_|LOCPATH|PATH$)/.test(name));
    const key = JSON.stringify([shell, language]);
    const wordings = known.get(key) ?? probe(shell, variables, makeDirectory());
    known.set(key, wordings);
    wordings.catch(() => known.delete(key));
    return wordings;
  };
  const language = env.LC_ALL || env.LC_MESSAGES || env.LANG || 'C';
  // Many scripts switch to the C locale themselves.
  const inC = /^(?:C|POSIX)\b/.test(language) ? [] : await ask({ ...env, LC_ALL: 'C' });
  return [...(await ask(env)), ...inC];
}

async function probe(shell: readonly string[], env: Environment, directory: string): Promise<Wording[]> {
  const probes = Object.entries(PROBES).flatMap(([about, texts]) =>
    texts.map((text) => ({ about: about as Wording['about'], text })),
  );
  const files = `${directory}/${NAME}`;
  explainingErrors(`write ${directory}`, () => {
    mkdirSync(`${files}/directory`, { recursive: true });
    for (const [name, [content, mode]] of Object.entries(FILES)) writeFileSync(`${files}/${name}`, content, { mode });
    probes.forEach(({ text }, index) =>
      writeFileSync(`${directory}/${index}.sh`, `${text.replace('@', `./${NAME}`)}\n`),
    );
  });
  const { stdout, failed } = await execa('/bin/sh', ['-c', DRIVER, '.', ...shell], {
    cwd: directory,
    // The user's start-up file is not for our scripts.
    env: { ...env, BASH_ENV: undefined },
    extendEnv: false,
    stdin: 'ignore',
    encoding: 'buffer',
    timeout: TIME_LIMIT_MS,
    reject: false,
  });
  if (failed) throw new UserError(`cannot ask ${shell.join(' ')} how it words its errors`);

  const answers = decodeBytes(Buffer.from(stdout)).replaceAll(realpathSync(directory), '.').split('\0');
  const messages = probes.flatMap(({ about }, index) =>
    bareLines(answers[index] ?? '').flatMap((line) => {
      const message = readMessage(line, `./${index}.sh`, shell);
      return message ? { ...message, about } : [];
    }),
  );
  return generalised(messages);
}

type Message = Pick<Wording, 'hasLine' | 'lead'> & { readonly text: string };

/** Undefined for a line that is not the shell's, or that only quotes the script. */
function readMessage(line: string, script: string, [program = '', ...rest]: readonly string[]): Message | undefined {
  const shellNames = [program, basename(program), ...rest.flatMap((word) => word.split(' '))];
  const lead = line.includes(script)
    ? script
    : [...shellNames, 'eval', '(eval)', 'exec', '.', `${NAME}_function`].find((name) => line.startsWith(`${name}:`));
  const after =
    lead === undefined ? '' : line.slice(line.lastIndexOf(lead, lead === script ? Infinity : 0) + lead.length);
  const [location, ...numbers] = LOCATION.exec(after) ?? [];
  const text = after.slice(location?.length).trimEnd();
  if (location === undefined || text.startsWith('`')) return undefined;
  return {
    text,
    hasLine: numbers.some(Boolean),
    lead: lead === script ? undefined : lead === `${NAME}_function` ? ANY_FUNCTION : lead,
  };
}

/** Turns the messages into expressions that match the same errors with other names. */
function generalised(messages: readonly (Message & Pick<Wording, 'about'>)[]): Wording[] {
  const names = new RegExp(`\\$\\{${NAME} b\\}|(?:\\./|/)?${NAME}[\\w/-]*`);
  const literalsOf = ({ text }: Message): string[] =>
    text.split(names).map((part) => escapeForExpression(part).replace(/\d+/g, '\\d+'));
  const ofKind = (kind: Wording['about']): typeof messages => messages.filter(({ about }) => about === kind);
  const commandTexts = new Set(ofKind('command').map((each) => literalsOf(each).join()));
  const isAmbiguous = ofKind('redirection').some((each) => commandTexts.has(literalsOf(each).join()));
  const wording = (message: Message & Pick<Wording, 'about'>, source: string): Wording => ({
    ...message,
    text: new RegExp(`^${source}`),
    isAmbiguous,
  });

  // Where the words before the file's name say "redirection", any reason may follow it.
  const redirections = ofKind('redirection').flatMap((each) => {
    const literals = literalsOf(each);
    return literals[0] && !commandTexts.has(literals.join()) ? wording(each, literals[0]) : [];
  });
  // A shell that lacks `[[` reports it as a missing command, which is not about syntax.
  const commands = ofKind('command').map((each) => wording(each, `${literalsOf(each).join('([^:]*)')}$`));
  const syntax = ofKind('syntax').filter(({ text }) => !commands.some((each) => each.text.test(text)));
  // The start that two messages share, such as "Syntax error: ", also covers the errors that no probe causes.
  const starts = syntax.flatMap((each) => {
    const start = syntax
      .map(({ text }) => commonStart(each.text, text))
      .filter(({ length }) => length >= 10)
      .sort((a, b) => a.length - b.length)[0];
    return start === undefined || start === each.text
      ? []
      : wording(each, literalsOf({ ...each, text: start }).join('.*'));
  });
  const exact = syntax.map((each) => wording(each, literalsOf(each).join('.*').replace('done', '.*')));
  return [...redirections, ...commands, ...exact, ...starts];
}

function commonStart(left: string, right: string): string {
  let length = 0;
  while (length < left.length && left[length] === right[length]) length++;
  return left.slice(0, length);
}
