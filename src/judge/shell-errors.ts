import { basename } from 'node:path';
import { isCrash, neverRan } from '../compare/exit-code.ts';
import { chunksOf, readStart, type Content } from '../files/content.ts';
import { headingOf, type StepResults } from '../steps/notation.ts';
import type { Stream } from '../suite/plan.ts';
import { decodeBytes } from '../text/bytes.ts';
import { MIB } from '../text/units.ts';
import type { ShellError } from './failure.ts';

const LONGEST_LINE = 4096;
const MOST_ERRORS = 100;

/** What follows `$0` in dash, bash, BusyBox, zsh and ksh: perhaps a sourced file or `eval`, and the line's number. */
const LOCATION = /^(?:: (?:[^\s:]+: )?(?:line )?|:|\[)(\d+)\]?: /;
const SYNTAX = /^(?:[^\s:]+: )?(?:[Ss]yntax error|unexpected EOF while|parse error|unmatched )/;
/** Syntax errors that don't say so. After one within `[[ ]]`, bash drops the rest of the script and exits with 0. */
const OTHER_SYNTAX =
  /^(?:unexpected (?:token|argument) |conditional binary operator expected|expected `\)'|warning: here-document at )|(?:^|: )[Bb]ad substitution$/;
const MISSING =
  /: (?:command )?not found$|^command not found: |: cannot execute|: bad interpreter|^\.: (?:cannot|can't) open |: Exec format error$/;
/** The shell says this of a program, but some say the same of a file that a redirection names. */
const REFUSED =
  /^(?:exec: )?([^:]*): (?:Permission denied|No such file or directory|Is a directory)$|^(?:permission denied|no such file or directory): (.*)/;
/** A script that asks whether a command exists, or a message that is about a file. */
const HARMLESS = /^(?:(?:type|hash|command|alias|unalias): |(?:cannot|can't) )/;

/** The lines of an output in which the shell that runs `script` says that it could not. Only its English is known. */
export function shellErrorsIn(content: Content, stream: Stream, script: string): ShellError[] {
  const errors: ShellError[] = [];
  for (const rest of linesAfter(Buffer.from(script), content)) {
    const [location, number] = LOCATION.exec(rest) ?? [];
    const text = rest.slice(location?.length).trimEnd();
    const about = location === undefined ? undefined : subjectOf(text, () => sourceLine(script, Number(number)));
    if (about && errors.push({ about, stream, text }) === MOST_ERRORS) break;
  }
  return errors;
}

/** Those that a terminal was sent, and that are not in what it shows. */
export function erasedShellErrors(sent: Content, shown: readonly ShellError[], script: string): ShellError[] {
  const texts = new Set(shown.map(({ text }) => text));
  return shellErrorsIn(sent, 'stdout', script).flatMap((each) =>
    texts.has(each.text) ? [] : { ...each, isErased: true },
  );
}

function subjectOf(text: string, source: () => string): ShellError['about'] | undefined {
  if (HARMLESS.test(text)) return undefined;
  if (SYNTAX.test(text) || OTHER_SYNTAX.test(text)) return 'syntax';
  if (MISSING.test(text)) return 'command';
  const [, first, second] = REFUSED.exec(text) ?? [];
  const name = first ?? second;
  // Dash says this of a missing command where it can't read a directory on PATH.
  if (name === undefined || !(name === '' || name.includes('/') || text.endsWith('denied'))) return undefined;
  const targets = [...source().matchAll(/(?<!<)[<>] *([^\s<>&|;]+)/g)].map(([, word = '']) => word);
  const isRedirected = targets.some((word) => word.includes(basename(name)) || /^"?\$\{?\w+\}?"?$/.test(word));
  return name !== '' && isRedirected ? undefined : 'command';
}

function sourceLine(script: string, number: number): string {
  try {
    return decodeBytes(readStart(script, MIB)).split('\n')[number - 1] ?? '';
  } catch {
    return '';
  }
}

/** The rest of the line after each occurrence of a text. It need not start its line: a prompt may stand before it. */
function* linesAfter(start: Buffer, content: Content): Generator<string> {
  let bytes: Buffer = Buffer.alloc(0);
  let left = content.length;
  for (const chunk of chunksOf(content)) {
    bytes = Buffer.concat([bytes, chunk]);
    left -= chunk.length;
    const end = left === 0 ? bytes.length : Math.max(0, bytes.length - LONGEST_LINE);
    for (let at = bytes.indexOf(start); at >= 0 && at < end; at = bytes.indexOf(start, at + start.length)) {
      const rest = bytes.subarray(at + start.length, at + LONGEST_LINE);
      if (rest[0] === 0x3a || rest[0] === 0x5b) yield decodeBytes(rest.subarray(0, rest.indexOf(0x0a) >>> 0));
    }
    bytes = bytes.subarray(end);
  }
}

/** A step's error is its status, if that means a crash or a missing command. Otherwise its output is searched. */
export function shellErrorsOfSteps(
  { results, afterwards }: Omit<StepResults, 'isWhole'>,
  script: string,
): ShellError[] {
  const ofSteps = results.flatMap(({ step: { line, text }, output, status }): ShellError[] => {
    const step = { heading: headingOf({ line, text }), line };
    if (status !== undefined && isCrash(status))
      return [{ about: neverRan(status) ? 'command' : 'crash', stream: 'stdout', text: `[${status}]`, status, step }];
    return output.includes(script) ? shellErrorsIn(output, 'stdout', script).map((each) => ({ ...each, step })) : [];
  });
  return [...ofSteps, ...shellErrorsIn(afterwards, 'stdout', script)];
}
