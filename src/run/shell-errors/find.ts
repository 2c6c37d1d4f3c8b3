// Looks for signs that the shell could not run a script as written: a missing command, a syntax error or a step's crash.
import { basename } from 'node:path';
import { isCrash, neverRan } from '../../compare/exit-code.ts';
import { containsBytes } from '../../compare/replace-bytes.ts';
import { chunksOf, readStart, type Content } from '../../files/content.ts';
import { orUndefined } from '../../files/errors.ts';
import type { ShellError } from '../../judge/failure.ts';
import type { Program } from '../../process/program.ts';
import { headingOf, type StepResults } from '../../steps/notation.ts';
import { decodeBytes } from '../../text/bytes.ts';
import { MIB } from '../../text/units.ts';
import type { AttemptContext } from '../context.ts';
import type { FindErrors, RunningScript } from './messages.ts';

const SOURCE_LIMIT = MIB;
const NO_MESSAGES: FindErrors = () => [];

/** The script that a program runs, if it is a shell script. Its path is `path` for us, and `name` for its shell. */
export function runningScript(
  program: Program,
  path: string,
  name: string,
  hasChosenShell: boolean,
): RunningScript | undefined {
  const { shebang, file, argv } = program;
  const words = shebang
    ? [shebang.interpreter, ...(shebang.argument ? [shebang.argument] : [])]
    : [file, ...argv.slice(1, argv.indexOf(name))];
  if (!shebang && !argv.includes(name, 1)) return undefined;
  if (!words.some(looksLikeShell) && !(hasChosenShell && !shebang)) return undefined;
  return { name, shell: words, source: () => orUndefined(() => decodeBytes(readStart(path, SOURCE_LIMIT))) ?? '' };
}

function looksLikeShell(words: string): boolean {
  return /(?:^|[/ ])(?!ssh|wish|tclsh|pwsh)\w*sh[\d.-]*(?: |$)/.test(words);
}

/** Fast path: the shell is asked how it words its errors only if the output may hold one. */
function mayHoldErrors(outputs: readonly Content[], { name, shell }: RunningScript): boolean {
  const holds = (text: string): boolean =>
    outputs.some((content) => content.length > text.length && containsBytes(chunksOf(content), Buffer.from(text)));
  if (!holds(': ')) return false;
  if (holds(`${name}:`) || holds(`${name}[`)) return true;
  // These two don't name the script in all their messages. Either may be installed as sh.
  const words = shell.flatMap((word) => word.split(' '));
  return (
    words.some((word) => /^(?:zsh|yash)/.test(basename(word))) ||
    (words.length > 0 && holds(`${basename(words[0] ?? '')}: `))
  );
}

export async function errorFinder(
  script: RunningScript | undefined,
  outputs: readonly Content[],
  context: AttemptContext,
): Promise<FindErrors> {
  if (!script || !mayHoldErrors(outputs, script)) return NO_MESSAGES;
  return (await import('./messages.ts')).messageFinder(script, context);
}

/** The errors that were sent to a terminal, and are no longer on its screen. */
export function erasedErrors(sent: Content | undefined, shown: readonly ShellError[], find: FindErrors): ShellError[] {
  const texts = new Set(shown.map(({ text }) => text));
  return (sent ? find(sent, 'stdout') : []).flatMap((each) =>
    texts.has(each.text) ? [] : { ...each, isErased: true },
  );
}

/** A step's error is its status, if that means a crash or a missing command. Otherwise its output is searched. */
export function errorsOfSteps({ results, afterwards }: Omit<StepResults, 'isWhole'>, find: FindErrors): ShellError[] {
  const ofSteps = results.flatMap(({ step: { line, text }, output, status }): ShellError[] => {
    const step = { heading: headingOf({ line, text }), line };
    if (status !== undefined && isCrash(status))
      return [{ about: neverRan(status) ? 'command' : 'crash', stream: 'stdout', text: `[${status}]`, status, step }];
    return find(output, 'stdout').map((each) => ({ ...each, step }));
  });
  return [...ofSteps, ...find(afterwards, 'stdout')];
}
