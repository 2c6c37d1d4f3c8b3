// `--new`: writes a test and its options file.
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { statOrUndefined } from '../files/paths.ts';
import { writeNewTest } from '../golden/new-test.ts';
import type { Outcome } from '../run/results.ts';
import { isNamedLikeSecret } from '../text/secrets.ts';
import { UserError } from '../text/user-error.ts';
import { visibleLine } from '../text/visible.ts';
import { EXIT, print, printError, warn, type Context } from './context.ts';
import { assign, type Assignment } from './options/assignment.ts';
import type { CommandLine } from './options/command-line.ts';
import { SettingsResolver } from './options/layers.ts';
import { OPTIONS } from './options/table.ts';
import { parseVariable, parseVariant } from './options/variables.ts';
import { checkStrictRecordsNothing } from './strict.ts';
import { test } from './test-command.ts';

/** Writes a test, and records it if a command is given. Returns the exit status. */
export async function makeNew(
  name: string,
  { assignments, paths, afterDashes: command }: CommandLine,
  context: Context,
): Promise<number> {
  if (paths.length > command.length)
    throw new UserError(`--new takes no PATH; put the command after --, as in --new ${name} -- ${paths[0]}`);
  const stem = name.replace(/\.script$/, '');
  let nearest = dirname(stem);
  while (!statOrUndefined(nearest)?.isDirectory() && nearest !== dirname(nearest)) nearest = dirname(nearest);
  checkStrictRecordsNothing(new SettingsResolver(assignments, context.cwd).forDirectory(nearest));
  const { text, rest, withheld, warnings } = newOptions(assignments, `${stem}.options`, dirname(stem), context.cwd);
  const { written, undo } = writeNewTest(name, command, text);
  for (const path of written) print(context, `wrote ${visibleLine(path)}\n`);
  for (const warning of warnings) warn(context, warning);
  if (command.length === 0) return EXIT.passed;
  const absolute = context.cwd === '/' ? undefined : command.find((word) => word.includes(`${context.cwd}/`));
  if (absolute)
    warn(context, `${stem}.script holds ${absolute}, which will not exist in another checkout; use a relative path`);
  const accept = assign(OPTIONS, 'accept', undefined, { directory: context.cwd });
  const status = await record(
    { assignments: [...rest, accept], paths: [`${stem}.script`], afterDashes: [] },
    { ...context, env: { ...context.env, ...withheld } },
    () => {
      undo();
      printError(context, `removed ${written.join(' and ')} again, because the test could not be recorded`);
    },
  );
  // --new never reads its standard input. That could hang, or steal the input of a shell loop that calls cmdtest.
  const input = statOrUndefined('/dev/stdin');
  if ((input?.isFIFO() || (input?.isFile() && input.size > 0)) && !statOrUndefined(`${stem}.stdin`)) {
    const fact = statOrUndefined(`${stem}.stdout`)
      ? '--new does not read its standard input'
      : 'the command printed nothing';
    const subject = statOrUndefined(`${stem}.stdout`) ? 'the command' : 'it';
    warn(context, `${fact}; if ${subject} needs input, put that into ${stem}.stdin and use --accept`);
  }
  return status;
}

const WRITE_ERRORS = ['ENOSPC', 'EDQUOT', 'EFBIG', 'EROFS', 'EIO'];

/** Runs the new test and accepts its output. Calls `giveUp` if it never ran, or its output could not be written. */
async function record(commandLine: CommandLine, context: Context, giveUp: () => void): Promise<number> {
  const outcomes: Outcome[] = [];
  const isUnwritten = (outcome: Outcome): boolean =>
    outcome.status === 'failed' &&
    outcome.failures.some((each) => each.kind === 'fault' && WRITE_ERRORS.includes(each.errorCode ?? ''));
  try {
    return await test(commandLine, context, (event) => {
      if (event.kind === 'test-result') outcomes.push(event.result.outcome);
    });
  } finally {
    if (outcomes.length === 0 || outcomes.some(isUnwritten)) giveUp();
  }
}

/** What --new does with the flags of its command line. */
interface NewOptions {
  /** The text of NAME.options; empty if no flag belongs there. */
  readonly text: string;
  /** The flags that stay on the command line. Those that go into the file are left out, or they would apply twice. */
  readonly rest: readonly Assignment[];
  /** Likely secrets. The file holds only their names, but the recording run needs their values. */
  readonly withheld: Readonly<Record<string, string>>;
  readonly warnings: readonly string[];
}

/** In foo.options these mean something else, or would change later runs for no good reason. */
const FOR_THIS_RUN = ['keep', 'only', 'serial'];

/**
 * Works out the options file that makes a test run as it does under these flags. It will be at `path`, in `directory`.
 */
function newOptions(flags: readonly Assignment[], path: string, directory: string, cwd: string): NewOptions {
  const isStored = ({ key, option }: Assignment): boolean => option.scope === 'test' && !FOR_THIS_RUN.includes(key);
  const withheld: Record<string, string> = {};
  const [warnings, shown] = [[] as string[], new Set<string>()];
  const lines = flags.filter(isStored).map(({ key, option, word }) => {
    const [, flag = word, given] = /^([^=]+)=(.*)$/s.exec(word) ?? [];
    if (given === undefined) return word;
    if (key === 'env') {
      const { name, value } = parseVariable(given);
      if (value && isNamedLikeSecret(name)) {
        withheld[name] = value;
        warnings.push(`${path} names ${name} without its value, which may be a secret; set ${name} for later runs`);
        return optionLine(flag, name, path);
      }
      if (value) shown.add(name);
    }
    if (key === 'variants') for (const { name, value } of parseVariant(given).env) if (value) shown.add(name);
    const part = option.pathPart?.(given);
    return optionLine(flag, part ? given.slice(0, -part.length) + rebasePath(part, directory, cwd) : given, path);
  });
  if (shown.size > 0)
    warnings.push(`${path} holds the value of ${[...shown].join(', ')}; take out any secret before you commit it`);
  const last = (key: string): string | undefined => flags.findLast((each) => each.key === key)?.word;
  if (last('sharedDatadir') === '--shared-datadir')
    warnings.push(`--shared-datadir cannot be stored in ${path}; put it into .cmdtestrc`);
  if (last('defaultConfigs') !== undefined)
    warnings.push(`--no-default-configs cannot be stored in ${path}; give it to later runs too`);
  const text = lines.map((each) => `${each}\n`).join('');
  return { text, rest: flags.filter((each) => !isStored(each)), withheld, warnings };
}

/**
 * Makes a path relative to `directory`. An absolute path outside the working directory, such as /usr/bin/awk, is left
 * alone, because it is the same in every clone.
 */
function rebasePath(path: string, directory: string, cwd: string): string {
  if (isAbsolute(path) && relative(cwd, path).split('/')[0] === '..') return path;
  const fromThere = relative(resolve(cwd, directory), resolve(cwd, path)) || '.';
  return fromThere.includes('/') || /^\.\.?$/.test(fromThere) ? fromThere : `./${fromThere}`;
}

function optionLine(flag: string, value: string, path: string): string {
  if (visibleLine(value.replaceAll('\t', '')) !== value.replaceAll('\t', ''))
    throw new UserError(`${flag} cannot be stored in ${path}: its value holds a line break or a control character`);
  return /^$|^[\s='"]|\s$/.test(value) ? `${flag} '${value}'` : `${flag} ${value}`;
}
