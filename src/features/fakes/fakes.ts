import type { AttemptContext } from '../../run/context.ts';
import { userVariables } from '../../run/environment.ts';
import type { Feature } from '../../run/feature.ts';
import { brokenAttempt } from '../../run/results.ts';
import type { Test } from '../../suite/plan.ts';
import type { TestSettings } from '../../suite/settings.ts';
import { isNamedLikeSecret } from '../../text/secrets.ts';
import { UserError } from '../../text/user-error.ts';
import type { FakesServices } from './attempt.ts';
import { noticesAbout } from './notices.ts';
import { attemptWithFakes } from './repeat.ts';
import { SuiteStandIns } from './stand-ins.ts';

/** A shell runs these itself, and never looks for them on PATH. They are those of dash and of bash. */
const BUILTINS = new Set(
  `. : [ [[ alias bg bind break builtin caller case cd chdir command compgen complete compopt continue coproc declare dirs disown do done
  echo elif else enable esac eval exec exit export false fc fg fi for function getopts hash help history if in jobs kill let local
  logout mapfile popd printf pushd pwd read readarray readonly return select set shift shopt source suspend test then time times trap
  true type typeset ulimit umask unalias unset until wait while`.split(/\s+/),
);

export function fakesFeature(): Feature {
  const bySuiteDir = new Map<string, SuiteStandIns>();
  const standInsOf = ({ suiteDirs: { top } }: AttemptContext): SuiteStandIns => {
    const standIns = bySuiteDir.get(top) ?? new SuiteStandIns(top);
    bySuiteDir.set(top, standIns);
    return standIns;
  };
  const [faked, called] = [new Set<string>(), new Set<string>()];
  /** Of each test, the variables that it last ran with, if they are named like secrets. */
  const secrets = new WeakMap<Test, [string, string][]>();
  const services: FakesServices = {
    standInsFor: (context) => standInsOf(context).forScript(namesIn(context.settings)),
    noteCall: (command) => void called.add(command),
  };
  return {
    checkPlan(tests) {
      for (const { settings } of tests) {
        checkSettings(settings);
        for (const name of namesIn(settings)) faked.add(name);
      }
    },
    aroundAttempt: (inner) => async (request) => {
      const result = await attemptWithFakes(request, inner, services).catch(brokenAttempt);
      const variables = Object.entries({ ...result.env?.shared, ...result.env?.own });
      secrets.set(
        request.test,
        variables.filter(([name]) => isNamedLikeSecret(name)),
      );
      return result;
    },
    adjustContext: (context) => ({
      ...context,
      firstOnPath: { ...context.firstOnPath, hook: standInsOf(context).forHooks(namesIn(context.settings)) },
    }),
    acceptNotices: (update) =>
      update.part === 'calls'
        ? noticesAbout({ ...update, part: 'calls' }, secrets.get(update.test) ?? variablesOf(update.test))
        : [],
    finish: ({ isWhole }) =>
      [...faked].flatMap((name) =>
        called.has(name) || !isWhole
          ? []
          : {
              kind: 'note',
              message: `no test called ${name}, which --fake names; check its spelling, and that it is called through PATH`,
            },
      ),
  };
}

/** For accepting without a run. */
function variablesOf({ settings }: Test): [string, string][] {
  const inherited = Object.entries(process.env).map(([name, value = '']): [string, string] => [name, value]);
  return [...inherited, ...Object.entries(userVariables(settings, {}))];
}

function namesIn({ fakes }: TestSettings): string[] {
  return [...new Set(fakes.map(({ name }) => name))];
}

function checkSettings(settings: TestSettings): void {
  const { command, against, shell, wrap, record, repeat, retries, eventuallyMs } = settings;
  for (const name of namesIn(settings)) {
    if (BUILTINS.has(name))
      throw new UserError(
        `--fake ${name}: that is a shell builtin, which never goes through PATH, so it can't be faked`,
      );
    const [flag] =
      Object.entries({ command, against, shell: shell?.[0], wrap: wrap?.[0] }).find(
        ([, program]) => program === name,
      ) ?? [];
    if (flag)
      throw new UserError(
        `--fake ${name} and --${flag} ${name} can't be used together; to run the real one, give --${flag} its path`,
      );
  }
  const repeating = {
    repeat: repeat > 1,
    retries: retries > 0,
    eventually: eventuallyMs > 0,
    against: against !== undefined,
  };
  const [flag] = Object.entries(repeating).find(([, isGiven]) => record && isGiven) ?? [];
  if (flag)
    throw new UserError(
      `--record and --${flag} cannot be used together, because the real programs would run more than once`,
    );
}
