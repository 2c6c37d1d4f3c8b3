// Decides how a shell starts the marked copy of a script, so that the script still sees its own name in `$0`.
import { mkdirSync, symlinkSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { sliceOf } from '../files/content.ts';
import { explainingErrors } from '../files/errors.ts';
import { raw } from '../files/paths.ts';
import type { Program } from '../process/program.ts';
import { runIn, variablesIn, type AttemptContext } from '../run/context.ts';
import type { MarkedRun, Start } from '../steps/marked-script.ts';
import { factsOf } from '../steps/script-facts.ts';
import { posixShellIn } from '../text/shell.ts';
import { MIB } from '../text/units.ts';

interface Bash {
  readonly major: number;
  readonly path: string;
}

/** The builtins that run text which the parser has not seen as commands. */
const RUNS_OTHER_CODE = ['.', 'source', 'eval', 'trap', 'alias'];

const known = new Map<string, Bash | undefined>();

/** `shell` is the program that starts the shell, with its flags. */
export async function chooseStart(
  shell: Program,
  source: string,
  { name, copy }: Pick<MarkedRun, 'name' | 'copy'>,
  context: AttemptContext,
): Promise<Pick<MarkedRun, 'isBash' | 'start'>> {
  const bash = await bashBehind(shell, context);
  if (!bash) return { isBash: false, start: { kind: 'sourced' } };
  const start = (): Start => {
    if (bash.major >= 5) return { kind: 'file' };
    // Another directory is of no use for an absolute name, and would hide a relative start-up file or shell.
    const startsAnywhere = isAbsolute(shell.argv[0] ?? '') || !shell.argv[0]?.includes('/');
    if (!isAbsolute(name) && startsAnywhere && isAbsolute(variablesIn(context).BASH_ENV || '/'))
      return { kind: 'linked', bash: bash.path, directory: directoryWithLink(name, copy, context.scratch.path()) };
    return { kind: mayReadItsName(source) ? 'sourced' : 'file' };
  };
  return { isBash: true, start: start() };
}

/** On many systems `sh` is bash, so the shell is asked. The answer is kept for each command line and PATH. */
async function bashBehind({ file, argv }: Program, context: AttemptContext): Promise<Bash | undefined> {
  if (!['sh', 'bash'].includes(posixShellIn(argv) ?? '')) return undefined;
  const key = JSON.stringify([file, argv, variablesIn(context).PATH]);
  if (known.has(key)) return known.get(key);
  const [answer, errors] = [context.scratch.capture('stdout', MIB), context.scratch.capture('stderr', MIB)];
  const question = { file, argv: [...argv, '-c', 'printf "\\nbash %s %s" "${BASH_VERSION-}" "${BASH-}"'] };
  const { ending } = await runIn(context, question, [answer, errors], { env: { BASH_VERSION: '', BASH_ENV: '' } });
  const [, major, path = ''] = /^bash (\d+)\S* (.+)/m.exec(sliceOf(answer.content()).toString()) ?? [];
  const bash = major === undefined ? undefined : { major: Number(major), path };
  if (ending.kind === 'exited') known.set(key, bash);
  return bash;
}

/** Makes a directory below `top` from which the relative path `name` leads to `copy`. */
function directoryWithLink(name: string, copy: string, top: string): string {
  const parts = name.split('/');
  const directory = top + '/up'.repeat(parts.filter((part) => part === '..').length);
  explainingErrors(`write ${top}`, () => {
    for (let count = 0; count < parts.length; count++)
      mkdirSync(raw(resolve(directory, ...parts.slice(0, count))), { recursive: true });
    symlinkSync(raw(copy), raw(resolve(directory, name)));
  });
  return directory;
}

function mayReadItsName(source: string): boolean {
  const { usedVariables, commands } = factsOf(source);
  return usedVariables.has('0') || commands.some(({ parts }) => RUNS_OTHER_CODE.some((each) => each === parts[0]));
}
