import { readdirSync, realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { orUndefined } from '../files/errors.ts';
import { inside, linkChain } from '../files/paths.ts';
import { parseCaseName, parseFileName } from '../suite/file-names.ts';
import { PARTS, type Test } from '../suite/plan.ts';
import { withoutPlatform } from '../suite/platforms.ts';
import type { FinishedTest, Written } from './written.ts';

interface LinkedChange {
  readonly message: string;
  /** The test that passed with what the link led to before. */
  readonly outdates: Test | undefined;
}

/** Finds the test files in this run's suites that are symlinks to something that was just accepted. Their tests need not be selected. */
export function changedThroughLinks(
  written: readonly Written[],
  results: readonly FinishedTest[],
  acceptsAtEnd: boolean,
): LinkedChange[] {
  const targets = written.map((each) => ({
    ...each,
    real: realPathOf(each.path),
    removed: each.replaces && linkChain(each.replaces)[0],
  }));
  const directories = results.flatMap(({ test }) => [test.suite.directory, ...directoryOfInput(test)]);
  const goldens = [...new Set(results.flatMap(({ test }) => (test.each && test.settings.golden) ?? []))];
  const links = [...new Set(directories)].flatMap((directory) => linksIn(directory, goldens));
  return links.flatMap((link) => {
    const real = realPathOf(link);
    const missing = real === undefined ? linkChain(link).at(-1) : undefined;
    const cause = targets.find((each) =>
      real === undefined ? missing !== undefined && missing === each.removed : `${real}/`.startsWith(`${each.real}/`),
    );
    if (!cause) return [];
    const writtenAt = acceptsAtEnd ? Infinity : (results.find(({ test }) => test === cause.test)?.endedMs ?? 0);
    const outdates = results.find(
      ({ test, status, endedMs }) =>
        status === 'passed' && endedMs < writtenAt && PARTS.some((part) => test.golden[part].source === link),
    )?.test;
    const changed = (missing && cause.replaces) ?? cause.path;
    const message = `accepting ${changed} also changed ${link}, which is a link to it`;
    if (missing !== undefined)
      return {
        message: `${message}; the link now leads nowhere, because ${cause.path} has replaced that file`,
        outdates,
      };
    return {
      message: outdates ? `${message}, after ${outdates.name} had passed; run that test again` : message,
      outdates,
    };
  });
}

function directoryOfInput({ each, suite }: Test): string[] {
  const directory = each?.input && dirname(each.input.path);
  return directory === undefined || inside(directory, '') === inside(suite.directory, '') ? [] : [directory];
}

function linksIn(directory: string, goldens: readonly string[]): string[] {
  const isOfTest = (name: string): boolean =>
    (parseFileName(name) ?? parseCaseName(name)) !== undefined || goldens.some((each) => name.endsWith(each));
  return readdirSync(directory, { withFileTypes: true })
    .filter((entry) => entry.isSymbolicLink() && (isOfTest(entry.name) || isOfTest(withoutPlatform(entry.name))))
    .map(({ name }) => inside(directory, name));
}

function realPathOf(path: string): string | undefined {
  return orUndefined(() => realpathSync.native(path));
}
