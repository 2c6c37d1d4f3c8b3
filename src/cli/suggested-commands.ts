// The "To rerun" and "To accept" commands that a report suggests, quoted so that they can be pasted into a shell.
import { inside, statOrUndefined } from '../files/paths.ts';
import type { Environment } from '../process/launcher.ts';
import type { SuggestedCommands } from '../report/translate.ts';
import { withNeeded } from '../suite/arrange.ts';
import { filesOf, type Plan, type Test } from '../suite/plan.ts';
import { resolveTarget, testsNamedBy } from '../suite/target.ts';
import { asPath, quoteForDisplay } from '../text/shell.ts';
import { UserError } from '../text/user-error.ts';
import { FailureMemory } from './cache.ts';
import type { Context } from './context.ts';
import type { Assignment } from './options/assignment.ts';
import type { CommandLine } from './options/command-line.ts';
import { parseVariable, parseVariant } from './options/variables.ts';

export const MOST_NAMED = 3;
/**
 * The meaning of --failed changes with the next run, and on another machine it means nothing. So a command that accepts
 * output names its tests for longer, which is safer.
 */
const MAX_NAMED_TO_ACCEPT = 30;
/** These change how fast a run is or what it prints, not what the tests do. */
const NOT_REPEATED = ['jobs', 'serial', 'keep', 'only'];
const SELECTING = ['tests', 'except'];

/** The commands that repeat this run for some of its tests. `selected` is what its PATHs and -t name. */
export function commandsFor(
  context: Context,
  { assignments, paths }: CommandLine,
  plan: Plan,
  selected: readonly Test[],
): SuggestedCommands {
  const flags = assignments.filter(
    ({ key, option }) =>
      !NOT_REPEATED.includes(key) && (['test', 'suite'].includes(option.scope) || key === 'defaultConfigs'),
  );
  const selection = [
    ...paths.map(asPath),
    ...assignments.filter(({ key }) => SELECTING.includes(key)).map(({ word }) => word),
  ];
  // A .cmdtestrc may ask for --strict, which would refuse the hint.
  const noStrict =
    context.violations.isStrict || assignments.some(({ key }) => key === 'strict') ? ['--no-strict'] : [];
  let start: string[] | undefined;
  const command = (words: readonly string[]): string =>
    [...(start ??= [context.program, ...flagWords(flags, context.env)]), ...words.map(quoteForDisplay)].join(' ');
  const targets = (tests: readonly Test[], most: number): string[] =>
    tests.length > most && !plan.shard && areRemembered(tests, selected, context)
      ? [...selection, '--failed']
      : tests.map((test) => pathTo(test, plan));
  return {
    rerun: (failed) => command(failed.length > 0 ? targets(withEarlierTests(failed, plan), MOST_NAMED) : selection),
    accept(failed) {
      // Such tests would print something else if they ran alone. If the tests they depend on ran too, those would be
      // accepted as well. So the command uses --no-run.
      const dependsOnOthers = failed.some(sharesDataDir) || withNeeded(failed, plan.needs).size > failed.length;
      return command([
        ...targets(failed, MAX_NAMED_TO_ACCEPT),
        '--accept',
        ...(dependsOnOthers ? ['--no-run'] : []),
        ...noStrict,
      ]);
    },
    acceptChanges: () => `${command([...selection, ...noStrict])} --accept=`,
  };
}

/** Whether --failed, among the selected tests, would now choose exactly these. */
export function areRemembered(tests: readonly Test[], selected: readonly Test[], { env }: Context): boolean {
  const remembered = new Set(new FailureMemory(env).failedAmong(selected, 'forgiving'));
  return remembered.size === tests.length && tests.every((test) => remembered.has(test));
}

function sharesDataDir({ suite }: Test): boolean {
  return suite.settings.sharedDatadir;
}

/** Adds the earlier tests of a suite with a shared DATADIR, because a test there starts from what they left. */
function withEarlierTests(failed: readonly Test[], plan: Plan): readonly Test[] {
  if (!failed.some(sharesDataDir)) return failed;
  const [wanted, suites] = [new Set(failed), new Set<Test['suite']>()];
  for (const test of plan.tests.toReversed()) {
    if (wanted.has(test) && sharesDataDir(test)) suites.add(test.suite);
    if (suites.has(test.suite)) wanted.add(test);
  }
  return plan.tests.filter((test) => wanted.has(test));
}

/**
 * A PATH that selects only this test. Usually that is its id, unless a directory of that name would be searched
 * instead.
 */
function pathTo(test: Test, plan: Plan): string {
  const { id, name, suite } = test;
  if (!statOrUndefined(id)?.isDirectory() || (id === suite.id && !suite.settings.recursive)) return asPath(id);
  const siblings = plan.tests.filter((each) => each.suite === suite);
  const namesOnlyIt = (path: string): boolean => {
    try {
      const target = resolveTarget(path);
      const named = target.leaf === undefined ? [] : testsNamedBy(target, siblings);
      return named.length === 1 && named[0] === test;
    } catch (error) {
      if (error instanceof UserError) return false;
      throw error;
    }
  };
  const args = test.subject.kind === 'command' ? test.subject.args : undefined;
  const files = [...filesOf(test), args].filter((path) => path !== undefined);
  return asPath([id, inside(suite.id, name), ...files].find(namesOnlyIt) ?? files[0] ?? id);
}

/**
 * Flags as words of a suggested command. Reports get published, so a variable's value is never shown. The command
 * refers to a shell variable instead, which the user must set.
 */
export function flagWords(flags: readonly Assignment[], env: Environment): string[] {
  const values = new Map<string, string | undefined>(Object.entries(env));
  const reference = (name: string, value: string): string => {
    let variable = name.replace(/\W/g, '_').replace(/^(?=\d)/, '_');
    // Avoid a name that is already set to something else, such as HOME or LANG. The command would run without
    // complaint, but with another value than this run had.
    while ((values.get(variable) ?? value) !== value) variable += '_VALUE';
    values.set(variable, value);
    return `"\${${variable}?}"`;
  };
  return flags.map(({ key, word }) => {
    const text = word.slice(word.indexOf('=') + 1);
    if (key === 'env') {
      const { name, value } = parseVariable(text);
      return value ? `--env ${quoteForDisplay(`${name}=`)}${reference(name, value)}` : quoteForDisplay(word);
    }
    if (key !== 'variants') return quoteForDisplay(word);
    const variant = parseVariant(text);
    if (variant.env.length === 0) return quoteForDisplay(word);
    let [quoted, pending] = ['', quoteForVariant(variant.name)];
    for (const { name, value = '' } of variant.env) {
      const quote = value.includes('"') ? "'" : '"';
      quoted +=
        quoteForDisplay(`${pending} ${quoteForVariant(name)}=${quote}`) + reference(`${variant.name}_${name}`, value);
      pending = quote;
    }
    return `--variant ${quoted}${quoteForDisplay(pending)}`;
  });
}

function quoteForVariant(name: string): string {
  return name.replace(/[\s']+|"+/g, (run) => (run.startsWith('"') ? `'${run}'` : `"${run}"`));
}
