// Running under Bazel or make: what their variables ask of cmdtest, and which of them scripts must not see.
import { writeFileSync } from 'node:fs';
import { explainingErrors } from '../files/errors.ts';
import type { Environment } from '../process/launcher.ts';
import type { JobserverOffer } from '../run/schedule/jobserver.ts';
import { UserError } from '../text/user-error.ts';
import type { Settings } from './options/settings.ts';

/** These are meant for cmdtest. A script that saw them, such as a GoogleTest binary, would shard itself again. */
const BAZEL_VARIABLES = [
  'TEST_TOTAL_SHARDS',
  'TEST_SHARD_INDEX',
  'TEST_SHARD_STATUS_FILE',
  'XML_OUTPUT_FILE',
  'GTEST_TOTAL_SHARDS',
  'GTEST_SHARD_INDEX',
  'GTEST_SHARD_STATUS_FILE',
  'TESTBRIDGE_TEST_ONLY',
];

/** Adds what Bazel's test protocol asks for: a shard (unless --shard names one), a filter and a JUnit report. */
export function underBazel(settings: Settings, env: Environment): Settings {
  const {
    TEST_TOTAL_SHARDS: total,
    TEST_SHARD_INDEX: index = '',
    TEST_SHARD_STATUS_FILE: status,
    XML_OUTPUT_FILE: xml,
    TESTBRIDGE_TEST_ONLY: filter,
  } = env;
  const reports = xml ? [...settings.reports, { format: 'junit', file: xml } as const] : settings.reports;
  const tests = filter ? [...settings.tests, filter] : settings.tests;
  if (!total || total === '0' || settings.shard) return { ...settings, reports, tests };
  if (!/^\d+$/.test(total) || !/^\d+$/.test(index) || Number(index) >= Number(total)) {
    throw new UserError(
      `TEST_SHARD_INDEX is "${index}" and TEST_TOTAL_SHARDS is "${total}"; the index must be a number below the total`,
    );
  }
  if (status) explainingErrors(`write ${status}`, () => writeFileSync(status, '', { flag: 'a' }));
  return { ...settings, reports, tests, shard: { index: Number(index) + 1, count: Number(total) } };
}

export function withoutBazel(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !BAZEL_VARIABLES.includes(name)));
}

const JOBS = /^-j(\d*)$/;
/** Before make 4.2 it was --jobserver-fds. */
const JOBSERVER = /^--jobserver-(?:auth|fds)=(.*)$/s;
/** A cluster of one-letter flags that take no value. It must not match `-Itests` or `-Otarget`. */
const LETTERS = /^-?[BdeikLnpqrRsStw]+$/;
const DRY_RUN = /[nqt]/g;

/**
 * The jobserver that MAKEFLAGS names, which may turn out to be inaccessible. If a flag is repeated, the last one
 * counts.
 */
export function jobserverOffer({ MAKEFLAGS = '', MAKELEVEL }: Environment): JobserverOffer | undefined {
  const { flags } = splitMakeFlags(MAKEFLAGS);
  const last = (pattern: RegExp): string | undefined => flags.flatMap((flag) => pattern.exec(flag)?.[1] ?? []).at(-1);
  const address = last(JOBSERVER)?.replace(/\\(.)/gs, '$1');
  const jobs = Number(last(JOBS)) || undefined;
  return address !== undefined || (jobs === 1 && MAKELEVEL !== undefined) ? { address, jobs } : undefined;
}

/**
 * The environment as it would be if make had run without -j, -n, -q and -t. Flags that the user exported outside make
 * are kept.
 */
export function withoutMakeModes(env: Environment): Environment {
  if (env.MAKELEVEL === undefined && !jobserverOffer(env)) return env;
  const result = { ...env };
  for (const name of ['MAKEFLAGS', 'MFLAGS']) {
    const text = env[name];
    if (text === undefined) continue;
    const { flags, variables } = splitMakeFlags(text);
    const kept = flags.flatMap(flagForScripts);
    if (kept.join(' ') === flags.join(' ')) continue;
    // MAKEFLAGS starts with a blank where it has no one-letter flags.
    const rest = [...kept, ...variables].join(' ');
    result[name] = name === 'MAKEFLAGS' && rest.startsWith('-') ? ` ${rest}` : rest;
  }
  return result;
}

function flagForScripts(flag: string): string[] {
  if (JOBS.test(flag) || flag.startsWith('--jobserver-')) return [];
  if (!LETTERS.test(flag)) return [flag];
  const rest = flag.replace(DRY_RUN, '');
  return rest === '' || rest === '-' ? [] : [rest];
}

/** In MAKEFLAGS a backslash escapes a blank, and the variables from make's command line follow `--`. */
function splitMakeFlags(text: string): { flags: string[]; variables: string[] } {
  const words: string[] = text.match(/(?:\\.?|[^\\ ])+/gs) ?? [];
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  return { flags: words.slice(0, end), variables: words.slice(end) };
}
