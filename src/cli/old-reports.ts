// Empties the report files of an earlier run, so that nobody mistakes them for the results of this one.
// Options are parsed loosely here, because this must work even when the real parsers reject them.
// Errors are ignored: the run itself reports what is wrong with a file when it gets to it.
import { truncateSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { orUndefined } from '../files/errors.ts';
import { isSameFile, statOrUndefined } from '../files/paths.ts';
import type { Context } from './context.ts';
import { applyAssignments } from './options/assignment.ts';
import { lineage } from './options/layers.ts';
import { validLines } from './options/options-file.ts';
import { OPTIONS } from './options/table.ts';
import { reportPath } from './options/values.ts';
import { isStepSummary, reportFiles } from './reporters.ts';
import { WriteGuard } from './write-guard.ts';

/**
 * Runs a command so that no earlier report can be mistaken for its own, however it ends. Reports that the command line
 * names are emptied first, before anything can go wrong. Those that `.cmdtestrc` files name are emptied if the command
 * throws.
 */
export async function withoutOldReports(
  context: Context,
  command: (context: Context) => Promise<number>,
): Promise<number> {
  if (context.env.XML_OUTPUT_FILE || context.argv.some((word) => /^--(?:report|output)/.test(word))) {
    await discardReports(requestedByCaller(context), context);
  }
  try {
    return await command(context);
  } catch (error) {
    await discardReports(requestedByFiles(context), context);
    throw error;
  }
}

const WRITES_NO_REPORT = /^(?:-h|--(?:help|version|completion|list|clean|explain|into)(?:=.*)?)$/s;

/**
 * Empties each file that holds a cmdtest report and is not an input. Unlike removing, that keeps links, modes and
 * owners.
 */
export async function discardReports(paths: readonly string[], context: Context, guard?: WriteGuard): Promise<void> {
  const { others, flags } = readWords(context);
  guard ??= new WriteGuard(context, { paths: namedDirectories(others) });
  if (flags.some((flag) => WRITES_NO_REPORT.test(flag))) return;
  for (const path of paths) {
    const file = statOrUndefined(path);
    if (!file?.isFile() || isStepSummary(path, context)) continue;
    if (others.some((word) => isSameFile(file, statOrUndefined(word)))) continue;
    if (await guard.isOldReport(path)) orUndefined(() => truncateSync(path));
  }
}

function requestedByCaller(context: Context): string[] {
  const { XML_OUTPUT_FILE } = context.env;
  return [...readWords(context).targets, ...(XML_OUTPUT_FILE ? [XML_OUTPUT_FILE] : [])];
}

/**
 * The report files that the valid lines of the `.cmdtestrc` files ask for, in the PATHs and the directories above them.
 */
function requestedByFiles(context: Context): string[] {
  const { others, flags } = readWords(context);
  if (context.program !== 'cmdtest' || flags.includes('--no-default-configs') || flags.includes('--merge')) return [];
  const named = namedDirectories(others);
  const directories = (named.length > 0 ? named : ['tests']).flatMap((path) => orUndefined(() => lineage(path)) ?? []);
  const assignments = [...new Set(directories)].flatMap((each) => validLines(join(each, '.cmdtestrc'), 'directory'));
  return reportFiles(applyAssignments(OPTIONS, assignments));
}

/** The directories that these words name, or that hold the files that they name. */
function namedDirectories(words: readonly string[]): string[] {
  return words.flatMap((word) => {
    const found = statOrUndefined(word);
    return found ? [found.isDirectory() ? word : dirname(word)] : [];
  });
}

/** `others` are the words and values that could name an input, such as a report to merge. */
function readWords({ argv, cwd }: Context): { targets: string[]; flags: string[]; others: string[] } {
  const [targets, flags, others]: [string[], string[], string[]] = [[], [], []];
  const words = [...argv];
  for (let word = words.shift(); word !== undefined && word !== '--'; word = words.shift()) {
    const [, name, attached] = /^(--[^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (word.startsWith('-')) flags.push(word);
    if (name === '--report' || name === '--output') {
      const value = attached ?? words.shift() ?? '';
      const file = name === '--report' ? reportPath(value) : value;
      if (file) targets.push(resolve(cwd, file));
    } else others.push(attached ?? word);
  }
  return { targets, flags, others: [...others, ...words] };
}
