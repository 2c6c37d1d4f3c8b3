import { realpathSync, truncateSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readLimited } from '../../files/content.ts';
import { orUndefined } from '../../files/errors.ts';
import { isSameFile, statOrUndefined } from '../../files/paths.ts';
import { decodeTyped } from '../../text/typed-text.ts';
import { MIB } from '../../text/units.ts';
import type { Context } from '../context.ts';
import { applyAssignments, type Assignment } from '../options/assignment.ts';
import { lineage } from '../options/layers.ts';
import { parseOptionsFile } from '../options/options-file.ts';
import { OPTIONS } from '../options/table.ts';
import { reportPath } from '../options/values.ts';
import { isStepSummary, reportFiles } from '../reporters.ts';
import { holdsReport } from './recognise.ts';

// The options are read loosely here, because this must work where the real parsers refuse them.
// Errors pass in silence: the run itself says what is wrong with a file, when it comes to it.

const WRITES_NO_REPORT = /^(?:-h|--(?:help|version|completion|list|clean|explain|into)(?:=.*)?)$/s;
/** A test of a program that prints our reports may keep one as a golden file, or in a tree. */
const OF_A_TEST = /[./](?:std(?:in|out|err)(?:[-.](?!(?:json|xml|html|md|tap)$)[^/]*)?$|(?:before|after)\/)/;

/** Empties those of the files that hold a report of ours and are no input. Emptying keeps links, modes and owners. */
export function discardReports(paths: readonly string[], context: Context): void {
  const { others, flags } = readWords(context);
  if (flags.some((flag) => WRITES_NO_REPORT.test(flag))) return;
  for (const path of paths) {
    const file = statOrUndefined(path);
    if (!file?.isFile() || isStepSummary(path, context)) continue;
    if (others.some((word) => isSameFile(file, statOrUndefined(word)))) continue;
    orUndefined(() => {
      if (!OF_A_TEST.test(realpathSync(path).replace(context.cwd, '')) && holdsReport(path)) truncateSync(path);
    });
  }
}

export function requestedByCaller(context: Context): string[] {
  const { XML_OUTPUT_FILE } = context.env;
  return [...readWords(context).targets, ...(XML_OUTPUT_FILE ? [XML_OUTPUT_FILE] : [])];
}

/** What the sound lines of the `.cmdtestrc` files at and above the PATHs ask for. */
export function requestedByFiles(context: Context): string[] {
  const { others, flags } = readWords(context);
  if (context.program !== 'cmdtest' || flags.includes('--no-default-configs') || flags.includes('--merge')) return [];
  const named = others.filter((word) => statOrUndefined(word));
  const directories = (named.length > 0 ? named : ['tests']).flatMap(
    (path) => orUndefined(() => lineage(statOrUndefined(path)?.isDirectory() ? path : dirname(path))) ?? [],
  );
  const assignments = [...new Set(directories)].flatMap((directory) => soundLines(join(directory, '.cmdtestrc')));
  return reportFiles(applyAssignments(OPTIONS, assignments));
}

function soundLines(path: string): Assignment[] {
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
