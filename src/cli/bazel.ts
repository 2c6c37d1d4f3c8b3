import { writeFileSync } from 'node:fs';
import { explainingErrors } from '../files/errors.ts';
import type { Environment } from '../process/launcher.ts';
import { UserError } from '../text/user-error.ts';
import type { Settings } from './options/settings.ts';

/** They are meant for us. A script that saw them, such as a GoogleTest binary, would shard itself again. */
const VARIABLES = [
  'TEST_TOTAL_SHARDS',
  'TEST_SHARD_INDEX',
  'TEST_SHARD_STATUS_FILE',
  'XML_OUTPUT_FILE',
  'GTEST_TOTAL_SHARDS',
  'GTEST_SHARD_INDEX',
  'GTEST_SHARD_STATUS_FILE',
  'TESTBRIDGE_TEST_ONLY',
];

/** Adds what Bazel's test protocol asks for: a shard, unless --shard names one, a filter, and a JUnit report. */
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
  return Object.fromEntries(Object.entries(env).filter(([name]) => !VARIABLES.includes(name)));
}
