import { basename } from 'node:path';
import { escapeLine } from '../../compare/pattern/escape.ts';
import { GAP, parseLine } from '../../compare/pattern/parse.ts';
import { promptedLines } from '../../steps/notation.ts';
import { splitSteps } from '../../steps/split.ts';
import type { CramSettings, Session } from '../../suite/session.ts';
import { encodeText } from '../../text/bytes.ts';
import { posixShellIn, shellQuote } from '../../text/shell.ts';
import { UserError } from '../../text/user-error.ts';
import { visibleLine } from '../../text/visible.ts';
import { errorAt } from '../document.ts';
import { pythonRegex } from '../python-regex.ts';
import { command, slug } from '../shell.ts';
import { unescaped, wildcardOf } from './cram-lines.ts';
import { asBytes, EditableText, fromBytes } from './text.ts';

// --into for a cram file or console blocks: converts the session to a plain --transcript test.

interface ExportSettings {
  /** The user's lines for the .cmdtestrc. */
  readonly options: readonly string[];
  /** Rewrites a path so that it is valid from the test's directory. */
  readonly pathFromTest: (path: string) => string;
  readonly warn: (line: number, message: string) => void;
}

/** A step of the script, and the lines of a pattern for what follows it in the transcript. */
interface Entry {
  readonly text: string;
  readonly lines: readonly string[];
}

const ENTER = 'cd "$DATADIR/$TESTFILE"; unset OLDPWD';
const TEMPORARY_PATH = /(?:^|[\s'"=:])\/(?:tmp\/.*)?(?:\.?[*+].* \((?:re|glob)\)$|\{\{)/;
const SHELL_MESSAGE = /(?:sh|\.md|\.markdown|\*): (?:line )?(?:\d+|\\d\+|\*): /;

const STATUS = /^\[[1-9]\d{0,2}\]$/;
const [ESC, NO_EOL] = [' (esc)', ' (no-eol)'];

/** Reports a warning about a line. `at` counts from the step's first expected line. */
type WarnAt = (at: number, message: string) => void;

/** Generates the files, by name, of a plain test that gives the same verdict as the session. */
export function renderSession(session: Session, settings: ExportSettings): Map<string, Buffer> {
  const { path, cram, shell, steps } = session;
  const name = slug(basename(path).replace(/(?<=.)\.[^.]*$/, '')) || 'session';
  if (!posixShellIn(shell)) settings.warn(1, `--transcript needs a POSIX shell or bash, and this is for ${shell[0]}`);
  if (settings.options.some((line) => line.startsWith('--filter=')))
    settings.warn(1, '--filter will get the whole transcript, with its commands and statuses');
  const entries = cram ? cramEntries(session, cram, settings) : consoleEntries(session, settings);

  // Masks and replacements also change the commands in a transcript, which they don't in a document. So any command
  // must match.
  const isRewritten = settings.options.some((line) => /^--(?:mask|replace)\b/.test(line));
  const pattern = entries.flatMap(({ text, lines }) => [
    ...promptedLines({ text, line: 0 }).map((line) => (isRewritten ? `${line[0]}{{.*}}` : escapeLine(line))),
    ...lines,
  ]);
  const parsed = pattern.map((line, at) => parseLine(line, at + 1, new Map()));
  const isPlain = parsed.every(({ kind }) => kind === 'literal');

  const staysHere = !cram && settings.options.findLast((line) => line.endsWith('-cd-datadir')) === '--no-cd-datadir';
  const variables = Object.entries(cram?.env ?? {}).filter(([key]) => !key.startsWith('TEST'));
  const files = new Map<string, readonly string[]>([
    [
      '.cmdtestrc',
      ['--no-recursive', ...variables.map(([key, value]) => `--env=${key}=${value}`), ...settings.options],
    ],
    [`${name}.script`, [`# ${visibleLine(path)}`, ...entries.map(({ text }) => text)]],
    [
      `${name}.options`,
      [
        '--transcript',
        ...(staysHere ? [] : ['--cd-datadir']),
        `--shell='${command(...shell)}'`,
        ...(steps[0] ? [] : ['--skip=it is empty']),
      ],
    ],
    isPlain ? [`${name}.stdout`, parsed.map(({ literals }) => literals.join(''))] : [`${name}.stdout-pattern`, pattern],
  ]);
  if (cram) files.set(`${name}.setup`, cramSetup(shell[0] ?? '', cram, settings));
  return new Map([...files].map(([file, lines]) => [file, encodeText(lines.map((line) => `${line}\n`).join(''))]));
}

function cramEntries(session: Session, { indent, fixtures }: CramSettings, { warn }: ExportSettings): Entry[] {
  if (fixtures !== undefined)
    warn(1, "unlike dune, a transcript keeps colours, marks a missing last newline, and doesn't name $TMPDIR");
  const { lines } = new EditableText(session.bytes, true);
  const margin = ' '.repeat(indent);
  const indented = (from: number, to: number): number[] =>
    lines.slice(from, to).flatMap((line, at) => (line.startsWith(margin) ? from + at : []));
  const { steps } = session;
  const texts = steps.map(({ text, line }) => oneStep(text, ':', (message) => warn(line, message)));
  const headings = new Set([ENTER, ':', ...texts].map((text) => `$ ${text.split('\n')[0]}`));

  const expectedIn = (from: number, to: number): string[] => {
    const own = indented(from, to);
    const warnAt: WarnAt = (at, message) => warn((own[at] ?? from) + 1, message);
    const apart = own.findIndex((line, at) => line !== from + at);
    if (apart >= 0 && from > 0)
      warnAt(apart, 'there is prose between this output and its command, and a transcript cannot show that');
    const expected = own.map((at) => withPlainPaths(lines[at]?.slice(indent) ?? '', fixtures !== undefined));
    warnOfChangedOutput(expected, warnAt);
    return fromCram(expected, headings, warnAt);
  };
  const startOf = (index: number): number => (steps[index]?.line ?? lines.length + 1) - 1;
  const entries: Entry[] = [{ text: ENTER, lines: expectedIn(0, startOf(0)) }];
  steps.forEach(({ text, line }, index) => {
    if (/\bexit\s+80\b/.test(text)) warn(line, 'exit 80 does not skip a plain test; exit with 77 in its setup instead');
    else if (/^\s*exit\b/m.test(text)) warn(line, 'if this ends the shell, the transcript ends here, with its status');
    // In cram, each command starts with a status of 0.
    if (text.includes('$?') && STATUS.test(entries.at(-1)?.lines.at(-1) ?? '')) entries.push({ text: ':', lines: [] });
    entries.push({
      text: texts[index] ?? '',
      lines: expectedIn(line - 1 + text.split('\n').length, startOf(index + 1)),
    });
  });
  return entries;
}

/** The plain test's DATADIR takes the place of cram's directory. */
function withPlainPaths(line: string, isDirectoryTest: boolean): string {
  const plain = line.replaceAll('$DATADIR/cramtests-0', '$DATADIR');
  if (line.endsWith(' (glob)')) return plain.replace(/(?:\*|\/tmp)\/cramtests-\*/g, '$DATADIR');
  return isDirectoryTest ? plain.replaceAll('$TESTCASE_ROOT', '$DATADIR/run.t') : plain;
}

function consoleEntries(session: Session, { warn }: ExportSettings): Entry[] {
  let hasWarnedOfBlanks = false;
  return session.steps.flatMap(({ text, line, isHidden }, index) => {
    if (isHidden) return { text: `{ ${text}\n} >/dev/null 2>&1 || exit`, lines: [] };
    const first = line + text.split('\n').length;
    const all = session.expectationOf(index).lines;
    const lines = all.slice(0, all.findLastIndex((each) => each !== '') + 1);
    if (!hasWarnedOfBlanks && lines.length < all.length && !STATUS.test(lines.at(-1) ?? '')) {
      warn(
        first + lines.length,
        'blank lines that end an output are left out, here and below; add any that are printed',
      );
      hasWarnedOfBlanks = true;
    }
    lines.forEach((each, at) => checkPattern(each, session.path, first + at));
    warnOfChangedOutput(lines, (at, message) => warn(first + at, message));
    if (/^\s*exit\b/m.test(text)) warn(line, 'if this ends the shell, the transcript ends here, with its status');
    const entry = { text: oneStep(text, '(exit $?)', (message) => warn(line, message)), lines };
    // An extra step checks the status again, where no wildcard can match it.
    return mayHideStatus(lines) ? [entry, { text: 'test $? = 0', lines: [] }] : [entry];
  });
}

function checkPattern(source: string, file: string, line: number): void {
  try {
    parseLine(source, line, new Map());
  } catch (error) {
    throw error instanceof UserError ? errorAt({ file, line }, error.message) : error;
  }
}

function warnOfChangedOutput(expected: readonly string[], warnAt: WarnAt): void {
  expected.forEach((line, at) => {
    if (TEMPORARY_PATH.test(line)) warnAt(at, "if this is the test's own directory, a plain test shows it as $DATADIR");
    if (SHELL_MESSAGE.test(line)) warnAt(at, "the shell's messages will name the script and its lines instead");
  });
}

/**
 * Rewrites a command so that it is exactly one step of a script. `nothing` is the no-op to add if the command is only a
 * comment.
 */
function oneStep(text: string, nothing: string, warn: (message: string) => void): string {
  const isOneStep = (candidate: string): boolean => {
    try {
      const { steps } = splitSteps(`${candidate}\n:\n`, '');
      return steps.length === 2 && steps[0]?.text === candidate;
    } catch (error) {
      if (error instanceof UserError) return false;
      throw error;
    }
  };
  const isEmpty = text.split('\n').every((line) => /^\s*(?:#|$)/.test(line));
  const fit = (isEmpty ? [`{ ${text}\n${nothing}; }`] : [text, `{ ${text}\n}`]).find(isOneStep);
  if (fit === undefined) warn('this command does not parse on its own, so it is given to eval');
  return fit ?? command('eval', text);
}

/**
 * A setup script for the variables that are only known when the test runs. The user's --env overrides them, as it does
 * for the document.
 */
function cramSetup(shell: string, { env, fixtures }: CramSettings, settings: ExportSettings): string[] {
  const { TESTDIR = '.', TESTFILE = '' } = env;
  if (/[\n\r]/.test(TESTDIR + TESTFILE))
    settings.warn(1, 'TESTDIR and TESTFILE cannot hold the line break in this path');
  const values = {
    TESTDIR: `"$(cd -P "$SUITEDIR" && cd -P ${shellQuote(settings.pathFromTest(TESTDIR))} && pwd)"`,
    TESTFILE: shellQuote(TESTFILE),
    TESTSHELL: `"$(command -v ${shellQuote(shell)})"`,
    CRAMTMP: '"$DATADIR"',
    ...Object.fromEntries(['TMPDIR', 'TEMP', 'TMP'].map((name) => [name, '"$DATADIR/tmp"'])),
  };
  const isChosen = (name: string): boolean =>
    settings.options.some((line) => new RegExp(`^--env='?${name}(?:=|$)`).test(line));
  const own = Object.entries(values).filter(([name]) => !isChosen(name));
  return [
    '#!/bin/sh -e',
    "# cram's directories and variables",
    `mkdir -p "$DATADIR"/${shellQuote(TESTFILE)} "$DATADIR/tmp"`,
    ...(fixtures === undefined ? [] : [`cp -RL ${values.TESTDIR}/. "$DATADIR/run.t"`]),
    ...own.map(([name, value]) => `${name}=${value}`),
    `printf '%s\\n' ${own.map(([name]) => `"${name}=$${name}"`).join(' ')} >>"$CMDTEST_ENV"`,
  ];
}

/**
 * Converts a cram step's expected lines to lines of a pattern for its transcript. `headings` are the first lines of the
 * transcript's commands. The transcript marks output that equals one with (esc), so the pattern must too.
 */
function fromCram(expected: readonly string[], headings: ReadonlySet<string>, warnAt: WarnAt): string[] {
  const hasStatus = STATUS.test(expected.at(-1) ?? '');
  const output = hasStatus ? expected.slice(0, -1) : expected;
  const lines: string[] = [];
  let carried = '';
  output.forEach((line, at) => {
    const isLast = at === output.length - 1;
    const wildcard = wildcardFor(line, (message) => warnAt(at, message));
    const text = line.endsWith(ESC) ? fromBytes(unescaped(asBytes(line))) : line;
    // cram ends a line at a lone carriage return, and a transcript doesn't.
    if (wildcard === undefined && !isLast && text.endsWith(`\r${NO_EOL}`)) {
      carried += text.slice(0, -NO_EOL.length);
      return;
    }
    const whole = carried + text;
    const isAmbiguous = headings.has(whole) || whole.endsWith(ESC) || (isLast && !hasStatus && STATUS.test(whole));
    lines.push(wildcard === undefined ? escapeLine(isAmbiguous ? whole + ESC : whole) : escapeLine(carried) + wildcard);
    carried = '';
  });
  return hasStatus ? [...lines, ...expected.slice(-1)] : lines;
}

/** Whether the last of these pattern lines could match a status that the document doesn't expect. */
function mayHideStatus(lines: readonly string[]): boolean {
  const last = lines.at(-1) ?? '';
  return last === GAP || (last.includes('{{') && /^[[{]/.test(last)) || (lines.includes(GAP) && last.includes('{{'));
}

function wildcardFor(line: string, warnAt: (message: string) => void): string | undefined {
  const [, text = '', kind] = /^(.*) \((re|glob)\)$/s.exec(line) ?? [];
  if (kind === undefined) return undefined;
  if (/[^ -~]|\(esc\\?\)/.test(text))
    warnAt('cram matches this line against escaped output, and a pattern against the output itself');
  if (kind === 'glob') {
    const pieces = text.match(/\\[*?\\]|\*+|\?|[^\\*?{]+|[^]/g) ?? [];
    const translated = (piece: string): string => {
      if (piece.startsWith('*')) return '.*';
      return piece === '?' ? '.' : piece.replace(/^\\(?=.)/s, '').replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    };
    // A brace beside an expression would be read as part of its delimiter.
    if (/[{}]/.test(text) || text === GAP) return `{{(?:${pieces.map(translated).join('')})}}`;
    return pieces
      .map((piece) => (/^[*?]/.test(piece) ? `{{${translated(piece)}}}` : escapeLine(piece.replace(/^\\(?=.)/s, ''))))
      .join('');
  }
  // cram's expression starts with the indentation, so these can only match as text.
  if (!wildcardOf(` ${line}`) || text.startsWith('^')) return undefined;
  if (!wildcardOf(line) || /^\(\?[a-z]+\)/.test(text)) {
    warnAt(
      'this expression also matches the indentation, which a pattern does not have, so it is exported as plain text',
    );
    return undefined;
  }
  if (hasTopLevelAlternation(text))
    warnAt('cram anchors only one end of each side of this |, and a pattern anchors both');
  return `{{(?:${pythonRegex(text).source.replaceAll('[^\\n]', '.')})}}`;
}

function hasTopLevelAlternation(expression: string): boolean {
  let depth = 0;
  for (const [token] of expression.matchAll(/\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|[()|]/g)) {
    if (token === '|' && depth === 0) return true;
    depth += token === '(' ? 1 : token === ')' ? -1 : 0;
  }
  return false;
}
