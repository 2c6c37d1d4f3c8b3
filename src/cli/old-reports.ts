// Empties the report files of an earlier run, so that nobody mistakes them for the results of this one.
// Options are parsed loosely here, because this must work even when the real parsers reject them.
// Errors are ignored: the run itself reports what is wrong with a file when it gets to it.
import { closeSync, fstatSync, openSync, readSync, realpathSync, truncateSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readLimited } from '../files/content.ts';
import { orUndefined } from '../files/errors.ts';
import { isSameFile, statOrUndefined } from '../files/paths.ts';
import { decodeTyped } from '../text/typed-text.ts';
import { MIB } from '../text/units.ts';
import type { Context } from './context.ts';
import { applyAssignments, type Assignment } from './options/assignment.ts';
import { lineage } from './options/layers.ts';
import { parseOptionsFile } from './options/options-file.ts';
import { OPTIONS } from './options/table.ts';
import { reportPath } from './options/values.ts';
import { isStepSummary, reportFiles } from './reporters.ts';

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
    discardReports(requestedByCaller(context), context);
  }
  try {
    return await command(context);
  } catch (error) {
    discardReports(requestedByFiles(context), context);
    throw error;
  }
}

const WRITES_NO_REPORT = /^(?:-h|--(?:help|version|completion|list|clean|explain|into)(?:=.*)?)$/s;
/** A test of a program that prints our reports may keep one as a golden file, or in a tree. */
const TEST_DATA_PATH = /[./](?:std(?:in|out|err)(?:[-.](?!(?:json|xml|html|md|tap)$)[^/]*)?$|(?:before|after)\/)/;

/**
 * Empties each file that holds a cmdtest report and is not an input. Unlike removing, that keeps links, modes and
 * owners.
 */
export function discardReports(paths: readonly string[], context: Context): void {
  const { others, flags } = readWords(context);
  if (flags.some((flag) => WRITES_NO_REPORT.test(flag))) return;
  for (const path of paths) {
    const file = statOrUndefined(path);
    if (!file?.isFile() || isStepSummary(path, context)) continue;
    if (others.some((word) => isSameFile(file, statOrUndefined(word)))) continue;
    orUndefined(() => {
      if (!TEST_DATA_PATH.test(realpathSync(path).replace(context.cwd, '')) && holdsReport(path)) truncateSync(path);
    });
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
  const named = others.filter((word) => statOrUndefined(word));
  const directories = (named.length > 0 ? named : ['tests']).flatMap(
    (path) => orUndefined(() => lineage(statOrUndefined(path)?.isDirectory() ? path : dirname(path))) ?? [],
  );
  const assignments = [...new Set(directories)].flatMap((directory) => validLines(join(directory, '.cmdtestrc')));
  return reportFiles(applyAssignments(OPTIONS, assignments));
}

function validLines(path: string): Assignment[] {
  const lines = orUndefined(() => decodeTyped(readLimited(path, MIB)).split('\n')) ?? [];
  return lines.flatMap((line) => orUndefined(() => parseOptionsFile(Buffer.from(line), path, 'directory')) ?? []);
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

const SAMPLE_SIZE = 4096;

const BEGINNINGS = [
  /^\{\n {2}"version": \d+,\n {2}"summary": \{\n/,
  /^<\?xml [^>]*>\n<testsuites name="cmdtest"/,
  /^TAP version 13\n/,
  /^## \d+\/\d+ tests OK, /,
  /^<!doctype html>\n.*<title>[^<]*\d+\/\d+ tests OK, /s,
];
/** The console's and GitHub's reports end with the summary line, or with --timings. */
const ENDING = /(?:^|\n)\d+\/\d+ tests OK, \d+ failures?[^\n]*\n(?:Timings \(in seconds\):\n(?: {2}[^\n]*\n)*)?$/;

/** Whether cmdtest wrote this file. A mistyped command could name any file of the user's, which must not be emptied. */
function holdsReport(path: string): boolean {
  const fd = openSync(path, 'r');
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
