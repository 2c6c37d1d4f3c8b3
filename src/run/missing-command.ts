// Says so when the program under test is not named, or does not exist. Otherwise the user would only see its effects.
import { neverRan } from '../compare/exit-code.ts';
import { readStart } from '../files/content.ts';
import { orUndefined } from '../files/errors.ts';
import { findProgram, statOrUndefined } from '../files/paths.ts';
import type { Failure } from '../judge/failure.ts';
import { isDifference } from '../judge/soundness.ts';
import type { Environment, LayeredEnvironment } from '../process/launcher.ts';
import type { ScriptFacts, WordParts } from '../steps/script-facts.ts';
import type { Test } from '../suite/plan.ts';
import { KIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import type { AttemptLog } from './context.ts';
import { userVariables } from './environment.ts';
import { failed, type Outcome } from './results.ts';

/** Commands that can't build a program. */
const HARMLESS = ['set', 'cd', 'export', 'echo', 'printf', 'cat', 'mkdir', 'touch', 'trap', 'umask', 'true', ':'];
/** Builtins that not every system has as a program too. */
const ONLY_BUILTIN = [
  '.',
  ':',
  'alias',
  'cd',
  'command',
  'eval',
  'exec',
  'exit',
  'getopts',
  'read',
  'set',
  'type',
  'ulimit',
  'umask',
];

/**
 * Before a run: throws if its first test would run a -c that doesn't exist. The run goes ahead if a setup, or that test's
 * own script, could still build the program.
 */
export async function checkCommandExists(first: Test, env: Environment): Promise<void> {
  const { settings, suite, sharedHooks, ownHooks, subject } = first;
  const { command } = settings;
  const variables = userVariables(settings, env);
  const hasSetup = [suite.once, sharedHooks, ownHooks].some(({ setups }) => setups.length > 0);
  if (command === undefined || hasSetup || 'COMMAND' in variables || settings.fakes.length > 0) return;
  const reason = whyMissing(command, variables.PATH);
  if (reason === undefined) return;
  const facts = await factsAbout(first);
  if (subject.kind === 'command' || (facts && runsCommandAtOnce(facts)))
    throw new UserError(`-c ${command}: ${reason}`);
}

/**
 * After a test has failed or been accepted. If its script could not run `$COMMAND`, the outcome says only that, in place of
 * the differences that followed. An unset `$COMMAND` gets a warning in any other case, because --accept would record its effects.
 */
export async function explainCommand(
  test: Test,
  outcome: Outcome,
  { own, shared }: LayeredEnvironment,
  log: AttemptLog,
): Promise<Outcome> {
  const command = own.COMMAND ?? shared.COMMAND;
  const reason = command === undefined ? undefined : whyMissing(command, own.PATH ?? shared.PATH);
  if (command !== undefined && reason === undefined) return outcome;
  const facts = await factsAbout(test);
  if (!facts?.readVariables.has('COMMAND') || facts.assignedVariables.has('COMMAND')) return outcome;
  const message =
    command === undefined
      ? 'its script uses $COMMAND, which is not set; name the program with -c'
      : `its script runs $COMMAND, which is ${command}, but ${reason}`;
  const runsIt = facts.commands.some(({ parts }) => isCommand(parts));
  if (runsIt && outcome.status === 'failed' && outcome.failures.some(isMissingCommand))
    return failed(
      { kind: 'fault', message },
      ...outcome.failures.filter((each) => !isDifference(each) && !isMissingCommand(each)),
    );
  if (command === undefined) log.warn(`${test.id}: ${message}`);
  return outcome;
}

function isMissingCommand(failure: Failure): boolean {
  if (failure.kind === 'shell-error') return failure.shellError.about === 'command';
  return failure.kind === 'exit-code' && neverRan(failure.actual);
}

function isCommand([part, ...rest]: WordParts): boolean {
  return typeof part === 'object' && part.variable === 'COMMAND' && rest.length === 0;
}

/** A value with a space may be a command line, which gets a warning of its own. */
function whyMissing(command: string, searchPath: string | undefined): string | undefined {
  if (/\s/.test(command) || ONLY_BUILTIN.includes(command)) return undefined;
  if (command.includes('/')) return statOrUndefined(command) ? undefined : 'there is no such file';
  if (findProgram(command, searchPath)) return undefined;
  return `it is not on PATH${statOrUndefined(command) ? ` (for the file here, write ./${command})` : ''}`;
}

/** The parser is loaded only for a script that has the word COMMAND. */
async function factsAbout({ subject, document }: Test): Promise<ScriptFacts | undefined> {
  if (document !== undefined || subject.kind !== 'script') return undefined;
  if (!orUndefined(() => readStart(subject.path, 64 * KIB).includes('COMMAND'))) return undefined;
  return (await import('../steps/script-facts.ts')).factsOfFile(subject.path);
}

function runsCommandAtOnce({ commands, redirections, assignedVariables }: ScriptFacts): boolean {
  const next = commands.find(({ parts: [name] }) => typeof name !== 'string' || ![...HARMLESS, 'exec'].includes(name));
  const mayProvideIt =
    assignedVariables.has('COMMAND') ||
    assignedVariables.has('PATH') ||
    redirections.some(({ parts }) => isCommand(parts));
  return next !== undefined && isCommand(next.parts) && !mayProvideIt;
}
