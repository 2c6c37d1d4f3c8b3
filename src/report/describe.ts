import { diffText, firstWrongLine, type DiffSection } from '../compare/diff-sections.ts';
import type { Difference } from '../compare/difference.ts';
import { crashBehindShell, formatExitCode, isCrash } from '../compare/exit-code.ts';
import { statOrUndefined } from '../files/paths.ts';
import type { Failure } from '../judge/failure.ts';
import type { Ending } from '../process/scope.ts';
import type { Stray } from '../process/strays.ts';
import type { Summary } from '../run/results.ts';
import { SKIP_RECIPE, STREAMS } from '../suite/plan.ts';
import { decodeBytes } from '../text/bytes.ts';
import { asPath, quoteForDisplay } from '../text/shell.ts';
import { count, formatSeconds } from '../text/units.ts';

/** A failure in words, for every report. The texts are raw: each report makes them safe in its own way. */
export interface Description {
  readonly kind: string;
  /** What follows `FAIL: foo: `. */
  readonly headline: string;
  readonly blocks: readonly Block[];
  /** The line of a golden file that is at fault. */
  readonly location?: { readonly file: string; readonly line: number };
  /** A better place to open an editor at: a file within a tree, a hook, or a line of the script. */
  readonly source?: Description['location'];
  /** The file that holds the whole diff. */
  readonly diffFile?: string;
  readonly binary?: Difference['binary'];
  readonly screens?: Difference['screens'];
}

export interface Block {
  readonly kind: 'diff' | 'output' | 'note';
  readonly title?: string;
  readonly text: string;
}

const WHERE_SCRIPTS_START =
  '\nScripts start where cmdtest was started ($SRCDIR), or in $DATADIR if they have a tree or --cd-datadir.';

const SHELL_ERRORS = {
  command: 'the shell could not run a command',
  syntax: 'the script does not parse',
  crash: 'a program crashed',
};

export function describe(failure: Failure): Description {
  const { kind } = failure;
  switch (kind) {
    case 'output': {
      const { sections, line, explanation, paths, binary, screens } = failure.difference;
      const blocks = [
        { kind: 'diff', text: decodeBytes(diffText(sections)) } as const,
        ...note(paths?.length ? paths.join('\n') : undefined),
        ...note(explanation),
        ...note(failure.refusal),
      ];
      return {
        kind,
        headline: `${failure.part === 'after' ? 'tree' : failure.part} diff:${failure.step ? ` first at ${failure.step}` : ''}`,
        blocks,
        location: locationIn(failure.golden, line),
        source:
          failure.part === 'after' && failure.golden !== undefined ? firstInTree(failure.golden, sections) : undefined,
        binary,
        screens,
      };
    }
    case 'exit-code': {
      const { actual, expected, golden } = failure;
      const headline = `got exit code ${formatExitCode(actual)}, expected ${formatExitCode(expected)}`;
      const advice =
        isCrash(actual) && golden !== undefined
          ? `${crashMeaning(actual)}, so there is nothing to accept. If that is right, put ${actual} in ${golden}.${actual === 127 ? WHERE_SCRIPTS_START : ''}`
          : actual === 77 && expected === 0
            ? ['In a script, exit code 77 does not skip the test.', ...SKIP_RECIPE].join('\n')
            : undefined;
      return {
        kind,
        headline,
        blocks: note(failure.refusal && !isCrash(actual) ? failure.refusal : advice),
        location: locationIn(golden, 1),
      };
    }
    case 'shell-error': {
      const {
        shellError: { about, text, step },
        golden,
        script,
      } = failure;
      const where = step && (script ? `${script}:${step.line}: ` : `line ${step.line}: `);
      const remedy =
        step?.heading === ''
          ? `${text} under that command in ${golden}.`
          : step
            ? `these two lines into ${golden}, and accept the rest:\n${step.heading}\n${text}`
            : `the shell's message into ${golden}.`;
      const advice = golden && `There is nothing to accept. If that is right, write ${remedy}`;
      // `complaint` is its name in JSON reports.
      return {
        kind: 'complaint',
        headline: `${where ?? ''}${SHELL_ERRORS[about]}: ${text}`,
        blocks: note(advice),
        source: step && locationIn(script, step.line),
      };
    }
    case 'unstable':
      return { kind, headline: failure.message, blocks: note(failure.advice || undefined) };
    case 'stopped': {
      const blocks = STREAMS.flatMap((stream) => output(failure.output[stream], `${stream} so far:`));
      const { shellError } = failure;
      const before = shellError && `Before that, ${SHELL_ERRORS[shellError.about]}: ${shellError.text}`;
      return { kind, headline: describeEnding(failure.ending), blocks: [...blocks, ...note(before)] };
    }
    case 'hook':
    case 'verify':
      return {
        kind,
        headline: `${failure.hook} ${describeEnding(failure.ending)}`,
        blocks: output(failure.output),
        source: locationIn(failure.path, 1),
      };
    case 'strays':
      return { kind, headline: describeStrays(failure.strays), blocks: [] };
    case 'fault':
    case 'hidden-status': {
      const removal = kind === 'fault' && failure.orphans ? removalOf(failure.orphans) : undefined;
      return {
        kind: 'fault',
        headline: failure.message,
        blocks: [...(failure.output ? output(failure.output) : []), ...note(removal)],
      };
    }
    case 'unexpected-pass':
      return { kind, headline: `passed, but is marked --xfail${failure.reason && ` (${failure.reason})`}`, blocks: [] };
    case 'reference': {
      const cause = describe(failure.cause);
      return { ...cause, kind, headline: `in the run with the reference: ${cause.headline}` };
    }
    case 'suite':
      return { ...describe(failure.cause), kind };
  }
}

export function describeStrays(strays: readonly Stray[]): string {
  return `killed ${count(strays.length, 'stray process', 'stray processes')}: ${commandsOf(strays)}`;
}

export function describeLingering(strays: readonly Stray[]): string {
  const what = count(strays.length, 'process', 'processes');
  return `left ${what} running while a later test had the same DATADIR: ${commandsOf(strays)}`;
}

function commandsOf(strays: readonly Stray[]): string {
  const commands = strays
    .slice(0, 5)
    .map(({ command }) => (command.length > 100 ? `${command.slice(0, 100)}...` : command));
  const more = strays.length > commands.length ? ', ...' : '';
  return commands.join(', ') + more;
}

export function summaryLine(summary: Summary): string {
  const extras = [
    [summary.skipped, 'skipped'],
    [summary.accepted, 'accepted'],
    [summary.flaky, 'flaky'],
    [summary.xfailed, 'expected failures'],
    [summary.notRun, 'not run'],
  ] as const;
  const appended = extras.map(([number, words]) => (number === 0 ? '' : `, ${number} ${words}`));
  return `${summary.ok}/${summary.total} tests OK, ${summary.failures} failures${appended.join('')}`;
}

function describeEnding(ending: Ending): string {
  switch (ending.kind) {
    case 'exited':
      return `failed with exit code ${formatExitCode(ending.code)}`;
    case 'timed-out':
      return `timed out after ${formatSeconds(ending.afterMs)}`;
    case 'interrupted':
      return 'was interrupted';
    case 'cut-short':
      return ending.reason;
  }
}

function removalOf(paths: readonly string[]): string {
  const hasTree = paths.some((path) => statOrUndefined(path)?.isDirectory());
  return `If the test is gone for good: rm ${hasTree ? '-r ' : ''}${paths.map((path) => quoteForDisplay(asPath(path))).join(' ')}`;
}

/** The first difference that is in a file which the golden tree has. */
function firstInTree(top: string, sections: readonly DiffSection[]): Description['location'] {
  const at = sections.findIndex((section) => 'path' in section && section.kind !== 'added');
  const [section, next] = [sections[at], sections[at + 1]];
  if (!section || !('path' in section)) return undefined;
  return { file: `${top}/${section.path}`, line: next?.kind === 'lines' ? firstWrongLine(next.hunks[0]) : 1 };
}

function locationIn(file: string | undefined, line: number): Description['location'] {
  return file === undefined ? undefined : { file, line };
}

function crashMeaning(code: number): string {
  if (code < 0) return 'The script died by a signal';
  if (code > 128) return `A program died by ${crashBehindShell(code)}`;
  return code === 127 ? 'A command was not found' : 'A command could not be executed';
}

function output(bytes: Buffer, title?: string): Block[] {
  return bytes.length === 0 ? [] : [{ kind: 'output', title, text: decodeBytes(bytes) }];
}

function note(text: string | undefined): Block[] {
  return text === undefined ? [] : [{ kind: 'note', text }];
}
