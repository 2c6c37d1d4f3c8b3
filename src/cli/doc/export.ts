import { realpathSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { runsBackToBack, type ScenarioSuite } from '../../documents/scenario.ts';
import { renderSession } from '../../documents/sessions/export.ts';
import { writeSuites, type RenderedDocument } from '../../documents/write.ts';
import type { Session } from '../../suite/session.ts';
import { shellQuote } from '../../text/shell.ts';
import { count } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { visibleLine } from '../../text/visible.ts';
import { print, warn, type Context } from '../context.ts';
import type { Assignment } from '../options/assignment.ts';
import type { CommandLine } from '../options/command-line.ts';
import { CONSENT, referenceOptions } from './run-suites.ts';
import { isShared, type DocSettings } from './table.ts';

/**
 * `--into DIR`. The options that affect verdicts go into each .cmdtestrc, so that plain `cmdtest DIR` gives the same
 * results.
 */
export function exportSuites(
  suites: readonly ScenarioSuite[],
  sessions: readonly Session[],
  into: string,
  { assignments }: CommandLine,
  settings: DocSettings,
  context: Context,
): number {
  const unsupported = assignments.find(
    ({ key, option }) =>
      ['explain', 'noAct', 'except', 'accept', 'review'].includes(key) ||
      (isShared(key) && option.scope === 'command-line'),
  );
  if (unsupported)
    throw new UserError(
      `--into writes every scenario and runs nothing, so it cannot be used with --${unsupported.option.name}`,
    );
  const kept = assignments.filter(({ key }) => isShared(key) && key !== 'quiet' && key !== 'verbose');
  const multiline = kept.find(({ word }) => /[\n\r]/.test(word));
  if (multiline)
    throw new UserError(
      `an options file cannot hold the line break in ${multiline.word}; give that flag on cmdtest's command line instead`,
    );

  const warnings: string[] = [];
  const rendered = sessions.map((session): RenderedDocument => ({
    file: session.path,
    filesFor(directory) {
      const pathFromTest = (path: string): string => portablePath(path, directory, context.cwd);
      return renderSession(session, {
        options: [
          ...kept.map((assignment) => lineFor(assignment, pathFromTest)),
          ...(settings.stopOnFirstFail ? ['--fail-fast'] : []),
        ],
        pathFromTest,
        warn: (line, message) => warnings.push(`${session.path}:${line}: ${message}`),
      });
    },
  }));
  const optionsFor = (directory: string, suite: ScenarioSuite): string[] => {
    const pathFromTest = (path: string): string => portablePath(path, directory, context.cwd);
    const { reference } = settings;
    return [
      ...referenceOptions(suite, reference?.includes('/') ? pathFromTest(reference) : reference),
      ...kept.map((assignment) => lineFor(assignment, pathFromTest)),
      ...(settings.yes && suite.overwrittenPaths ? [`--${CONSENT}`] : []),
      ...(settings.stopOnFirstFail ? ['--fail-fast'] : []),
    ];
  };
  writeSuites(suites, into, optionsFor, rendered);
  for (const warning of warnings) warn(context, warning);
  const tests = count(
    suites.reduce((sum, { scenarios }) => sum + scenarios.length, sessions.length),
    'test',
  );
  const lacksCommand = settings.command === undefined && suites.some(runsBackToBack);
  const next = `cmdtest ${lacksCommand ? '-c PROGRAM ' : ''}${shellQuote(into)}`;
  return print(context, settings.quiet ? '' : `${visibleLine(`wrote ${tests}; to run them: ${next}`)}\n`);
}

/**
 * Formats an option for an options file. There, paths are relative to the file's directory, and a value is trimmed and
 * loses one pair of quotes.
 */
function lineFor({ option, word }: Assignment, pathFromTest: (path: string) => string): string {
  const [, flag, given] = /^([^=]+)=(.*)$/.exec(word) ?? [];
  if (given === undefined) return word;
  const path = option.pathPart?.(given);
  const value = path ? given.slice(0, -path.length) + pathFromTest(path) : given;
  return /^["'\s]|\s$/.test(value) ? `${flag}='${value}'` : `${flag}=${value}`;
}

/** Makes a path inside the project relative, so that it stays valid when the project moves. */
function portablePath(path: string, directory: string, cwd: string): string {
  const [absolute, from] = [resolve(cwd, path), realpathSync.native(directory)];
  const isInside = (each: string): boolean => `${each}/`.startsWith(`${cwd}/`);
  return isInside(absolute) && isInside(from)
    ? `./${relative(from, absolute)}`.replace(/^\.\/(?=\.\.\/)/, '')
    : absolute;
}
