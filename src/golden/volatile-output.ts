import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { spellingsOfDay } from '../compare/masks/dates.ts';
import { pathMask, VALUE_EXPRESSIONS } from '../compare/masks/values.ts';
import type { Tree } from '../compare/tree.ts';
import { sliceOf, type Content } from '../files/content.ts';
import { ownPaths } from '../suite/own-paths.ts';
import type { Golden, Test } from '../suite/plan.ts';
import type { Notice } from '../text/notice.ts';
import { MIB } from '../text/units.ts';

const SEARCHED = 16 * MIB;
const TEMPORARY = /\/(?:cmdtest-[A-Za-z\d]{6}|tmp\.[A-Za-z\d]{10})(?![\w.-])/;
/** How a nested shell, or a program such as env, reports that a command is missing or has died. */
const NESTED_SHELL_ERROR =
  /^[^\s:]{1,200}: (?:(?:line )?\d+: .{1,200}: (?:command )?not found|failed to run command .*|.{0,200}terminated by signal (?:[4-9]|11))$|^(?:env|xargs): .{1,200}: No such file or directory$/m;
/** What a shell prints when a command in the middle of a script dies. Bash puts the process id before it. */
const CRASH =
  /(?:^|: line \d+: +\d+ )(Segmentation fault|Bus error|Illegal instruction|Floating point exception|Trace\/breakpoint trap|Aborted)(?: \(core dumped\)| {2,}.*)?$/m;

/** Warns of text in a new golden file that points to a broken run, or that will differ in the next run or checkout. */
export function volatileOutputNotices(test: Test, { target, readAs }: Golden, fresh: Content | Tree): Notice[] {
  // A pattern spells out the escape character, and a path right after a colour code must still be found.
  const text = searchedText(fresh).replaceAll('\\x1b}}', '}}\x1b');
  const { subject, suite, settings } = test;
  const script = subject.kind === 'script' && !readAs ? subject.path : undefined;
  const paths = ownPaths({
    command: settings.command,
    script: script && settings.cdDatadir ? resolve(script) : script,
    suite: suite.absolutePath,
    cwd: resolve(),
    home: homedir(),
  });
  const crash = CRASH.exec(text)?.[1];
  const nestedError = NESTED_SHELL_ERROR.exec(text)?.[0];
  // A wildcard that was kept may stand for the end of a path.
  const starts = [...text.matchAll(/(?<![\w./-])\/[^\s{]{1,4096}(?=\{\{)/g)].map(([start]) => start);
  const own = [...paths.keys()]
    .sort((left, right) => right.length - left.length)
    .find((path) => pathMask(new Map([[path, '']]))(text) !== text || starts.some((start) => path.startsWith(start)));
  const time = timeOfToday(text, new Date());
  const date = time ? undefined : dateOfToday(text, new Date());
  const warnings = [
    time && `${target} holds today's date in "${time}", so it may fail in the next run; use --mask time`,
    own && `${target} holds the path ${own}, so it may fail in another checkout or directory; use --mask paths`,
    !own && TEMPORARY.test(text) && `${target} holds a temporary path, which will be different in the next run`,
    crash && `${target} holds "${crash}": a command in the middle of the script may have crashed`,
    nestedError &&
      `${target} holds "${Buffer.from(nestedError, 'latin1').toString()}": is a program missing or broken?`,
  ].flatMap((message): Notice[] => (message ? [{ kind: 'warning', message }] : []));
  if (date === undefined) return warnings;
  const message = `${target} holds today's date, "${date}", so it may fail on another day; use --mask date`;
  return [...warnings, { kind: 'note', message }];
}

/** The first date that is this day, here or in UTC. */
function dateOfToday(text: string, now: Date): string | undefined {
  const today = new RegExp([now, asLocal(now)].map(spellingsOfDay).join('|'), 'i');
  for (const [date] of text.matchAll(new RegExp(VALUE_EXPRESSIONS.date, 'g')))
    if (today.test(date)) return Buffer.from(date, 'latin1').toString();
  return undefined;
}

/** The date that reads in UTC as this one does here. */
const asLocal = (date: Date): Date => new Date(date.getTime() - date.getTimezoneOffset() * 60_000);

/** The first time that is of this day, here or in UTC. */
function timeOfToday(text: string, now: Date): string | undefined {
  const spellings = [now, asLocal(now)].flatMap((date) => {
    const [, , month, year] = date.toUTCString().split(' ');
    const day = `0?${date.getUTCDate()}`;
    const iso = date.toISOString().slice(0, 10).replaceAll('-', '-?');
    return [`^${iso}`, `(?:\\b${day}[ -]${month}|${month} +${day} ).*\\b${year}\\b`];
  });
  const today = new RegExp(spellings.join('|'));
  for (const [time] of text.matchAll(new RegExp(VALUE_EXPRESSIONS.time, 'g'))) if (today.test(time)) return time;
  return undefined;
}

/** The start of a new golden file, or of each file of a tree, with one character for each byte. */
export function searchedText(fresh: Content | Tree): string {
  const start = (content: Content): string => sliceOf(content, 0, SEARCHED).toString('latin1');
  if ('length' in fresh) return start(fresh);
  return [...fresh.values()]
    .map((entry) => (entry.kind === 'file' ? start(entry.bytes) : entry.kind === 'symlink' ? entry.target : ''))
    .join('\n');
}
