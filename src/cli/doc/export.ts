import { realpathSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { runsBackToBack, type ScenarioSuite } from '../../documents/scenario.ts';
import { renderSession } from '../../documents/sessions/export.ts';
import { writeSuites, type Rendered } from '../../documents/write.ts';
import type { Session } from '../../suite/session.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { count } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { visibleLine } from '../../text/visible.ts';
import { print, warn, type Context } from '../context.ts';
import type { Assignment } from '../options/assignment.ts';
import type { CommandLine } from '../options/command-line.ts';
import { CONSENT } from './consent.ts';
import { referenceOptions } from './run-suites.ts';
import { isShared, type DocSettings } from './table.ts';

/** `--into DIR`. The options that bear on verdicts go into each .cmdtestrc, so that plain `cmdtest DIR` gives the same. */
export function exportSuites(
  suites: readonly ScenarioSuite[],
  sessions: readonly Session[],
  into: string,
  { assignments }: CommandLine,
  settings: DocSettings,
  context: Context,
): number {
  const misfit = assignments.find(
    ({ key, option }) =>
      ['explain', 'noAct', 'except', 'accept', 'review'].includes(key) ||
      (isShared(key) && option.reach === 'command-line'),
  );
  if (misfit)
    throw new UserError(
      `--into writes every scenario and runs nothing, so it cannot be used with --${misfit.option.name}`,
    );
  const kept = assignments.filter(({ key }) => isShared(key) && key !== 'quiet' && key !== 'verbose');
  const lined = kept.find(({ word }) => /[\n\r]/.test(word));
  if (lined)
    throw new UserError(`an options file cannot hold the line break in ${lined.word}; give that to cmdtest instead`);

  const warnings: string[] = [];
  const rendered = sessions.map((session): Rendered => ({
    file: session.path,
    filesFor(directory) {
      const fromThere = (path: string): string => portablePath(path, directory, context.cwd);
      return renderSession(session, {
        indent: settings.indent,
        options: [
          ...kept.map((assignment) => lineFor(assignment, fromThere)),
          ...(settings.stopOnFirstFail ? ['--fail-fast'] : []),
        ],
        fromThere,
        warn: (line, message) => warnings.push(`${session.path}:${line}: ${message}`),
      });
    },
  }));
  const optionsFor = (directory: string, suite: ScenarioSuite): string[] => {
    const fromThere = (path: string): string => portablePath(path, directory, context.cwd);
    const { reference } = settings;
    return [
      ...referenceOptions(suite, reference?.includes('/') ? fromThere(reference) : reference),
      ...kept.map((assignment) => lineFor(assignment, fromThere)),
      ...(settings.yes && suite.endangered ? [`--${CONSENT}`] : []),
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

/** In an options file, paths start at its directory, and a value loses one pair of quotes and the blanks around it. */
function lineFor({ option, word }: Assignment, fromThere: (path: string) => string): string {
  const [, flag, given] = /^([^=]+)=(.*)$/.exec(word) ?? [];
  if (given === undefined) return word;
  const path = option.pathPart?.(given);
  const value = path ? given.slice(0, -path.length) + fromThere(path) : given;
  return /^["'\s]|\s$/.test(value) ? `${flag}='${value}'` : `${flag}=${value}`;
}

/** A path inside the project stays valid when the project moves. */
function portablePath(path: string, directory: string, cwd: string): string {
  const [absolute, from] = [resolve(cwd, path), realpathSync.native(directory)];
  const isInside = (each: string): boolean => `${each}/`.startsWith(`${cwd}/`);
  return isInside(absolute) && isInside(from)
    ? `./${relative(from, absolute)}`.replace(/^\.\/(?=\.\.\/)/, '')
    : absolute;
}
