// The guard for every file that cmdtest writes at the user's word: --report, --output, --log and --render. A forgotten
// file name, as in `--output tests/*.script`, must not cost the user a test.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { orUndefined } from '../files/errors.ts';
import { isSameFile, statOrUndefined } from '../files/paths.ts';
import type { Test } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';
import type { Context } from './context.ts';
import type { Settings } from './options/settings.ts';
import { isStepSummary, reportFiles } from './reporters.ts';

type Outputs = Pick<Settings, 'reports' | 'output' | 'log'> & { readonly render?: string | undefined };
type Inputs = readonly (string | undefined)[];

interface Target {
  readonly path: string;
  /** How an error about it starts. */
  readonly action: string;
}

/** Each file is judged once, so a guard serves one run. */
export class WriteGuard {
  readonly #context: Context;
  readonly #tests: readonly Test[];
  readonly #paths: readonly string[];
  readonly #owners = new Map<string, string | undefined>();

  /** `tests` are those that discovery found. Before discovery, `paths` says where it will look. */
  constructor(
    context: Context,
    { tests = [], paths = [] }: { tests?: readonly Test[]; paths?: readonly string[] } = {},
  ) {
    this.#context = context;
    this.#tests = tests;
    this.#paths = paths;
  }

  /** Throws if an output would go into one of the run's own inputs, or into a file of any test. */
  async check(outputs: Outputs, inputs: () => Inputs | Promise<Inputs>): Promise<void> {
    const targets = existingTargets(outputs);
    if (targets.length === 0) return;
    checkKeepsInputs(outputs, await inputs());
    for (const { path, action } of targets) {
      const owner = await this.#ownerOf(path);
      if (owner !== undefined) throw refusal(action, path, owner);
    }
  }

  /** Whether cmdtest wrote this file as a report, and no test has since been given it, for example as a golden file. */
  async isOldReport(path: string): Promise<boolean> {
    return holdsReport(path) && (await this.#ownerOf(path)) === undefined;
  }

  async #ownerOf(path: string): Promise<string | undefined> {
    if (!this.#owners.has(path)) {
      const { describeOwner } = await import('./file-owner.ts');
      const hasUsersText =
        statOrUndefined(path)?.size !== 0 && !holdsReport(path) && !isStepSummary(path, this.#context);
      const search = { tests: this.#tests, paths: this.#paths, isThorough: hasUsersText };
      this.#owners.set(path, await describeOwner(path, search, this.#context));
    }
    return this.#owners.get(path);
  }
}

/** Throws if an output would go into one of these files. */
export function checkKeepsInputs(outputs: Outputs, inputs: Inputs): void {
  for (const { path, action } of existingTargets(outputs)) {
    const target = statOrUndefined(path);
    const input = [...new Set(inputs)].find((each) => each !== undefined && isSameFile(target, statOrUndefined(each)));
    if (input !== undefined) throw refusal(action, input, 'this run reads');
  }
}

function existingTargets(outputs: Outputs): Target[] {
  const { log, render } = outputs;
  return [
    ...reportFiles(outputs).map((path) => ({ path, action: 'a report would overwrite' })),
    ...(log === undefined || log === 'none' || log === 'stderr' ? [] : [{ path: log, action: '--log would add to' }]),
    ...(render === undefined ? [] : [{ path: render, action: '--render would overwrite' }]),
  ].filter(({ path }) => statOrUndefined(path)?.isFile());
}

function refusal(action: string, path: string, owner: string): UserError {
  return new UserError(`${action} ${path}, which ${owner}; give it another file`);
}

const SAMPLE_SIZE = 4096;

const BEGINNINGS = [
  /^\{\n {2}"version": \d+,\n {2}"summary": \{\n/,
  /^<\?xml [^>]*>\n<testsuites name="cmdtest"/,
  /^TAP version 13\n/,
  /^[^\n]+:\d+: [^\n]+: (?:\w+ diff|got exit code)/,
  /^diff --git "?a\//,
  /^## \d+\/\d+ tests OK, /,
  /^<!doctype html>\n.*<title>[^<]*\d+\/\d+ tests OK, /s,
];
/** The console's and GitHub's reports end with the summary line, or with --timings. */
const ENDING = /(?:^|\n)\d+\/\d+ tests OK, \d+ failures?[^\n]*\n(?:Timings \(in seconds\):\n(?: {2}[^\n]*\n)*)?$/;

/** Whether cmdtest wrote this file. */
function holdsReport(path: string): boolean {
  const fd = statOrUndefined(path)?.isFile() ? orUndefined(() => openSync(path, 'r')) : undefined;
  if (fd === undefined) return false;
  try {
    const textAt = (position: number): string => {
      const bytes = Buffer.alloc(SAMPLE_SIZE);
      return bytes.toString('latin1', 0, readSync(fd, bytes, 0, SAMPLE_SIZE, position));
    };
    const head = textAt(0);
    return (
      BEGINNINGS.some((each) => each.test(head)) || ENDING.test(textAt(Math.max(0, fstatSync(fd).size - SAMPLE_SIZE)))
    );
  } finally {
    closeSync(fd);
  }
}
