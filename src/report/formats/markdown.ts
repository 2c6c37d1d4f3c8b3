import { count, KIB, MIB } from '../../text/units.ts';
import { visibleLine } from '../../text/visible.ts';
import { digestLines } from '../console/digest-lines.ts';
import { PLAIN_PALETTE } from '../console/palette.ts';
import { summaryLine, type Description } from '../describe.ts';
import type { Digest } from '../digest.ts';
import type { Format, Status, TestRecord } from '../events.ts';
import { blockLines, failuresLine, headlineOf } from '../failure-text.ts';
import { gather, type RunRecord } from '../gather.ts';

/** GitHub drops a step summary of over 1 MiB whole. The margin is for what else the step writes there. */
const SIZE_LIMIT = MIB - 64 * KIB;
/** Diffs stop here, which leaves room to name the rest of the failures. */
const DETAILS_LIMIT = SIZE_LIMIT / 2;

const DIGEST_LIMIT = SIZE_LIMIT / 3;

const LISTS: readonly (readonly [Status, string])[] = [
  ['flaky', 'Flaky'],
  ['accepted', 'Accepted'],
  ['not-run', 'Not run'],
  ['xfailed', 'Expected failures'],
  ['skipped', 'Skipped'],
];

/** All text from a test goes into a code span or block, the only places where GitHub makes no links or mentions. */
export const markdownReport: Format = (output) =>
  gather((run) => {
    const parts = [
      `## ${summaryLine(run.summary)}\n`,
      ...digestSection(run.digest),
      ...failureSections(run),
      ...commandSection('To rerun', run.rerunCommand),
      ...commandSection('To accept the new output', run.acceptCommand),
      ...list('Warnings', run.warnings.map(visibleLine).map(span)),
      ...list('Notes', run.notes.map(visibleLine).map(span)),
      ...LISTS.flatMap(([status, title]) => list(title, run.tests.filter((test) => test.status === status).map(item))),
    ];
    const kept = leading(parts, SIZE_LIMIT, (part) => part);
    const notice = kept.length < parts.length ? '\nThe rest is left out, to stay under 1 MiB.\n' : '';
    output.write(kept.join('') + notice);
  });

function digestSection(digest: Digest): string[] {
  if (!digest.isShown) return [];
  const section = (isWhole: boolean): string => fenced('text', digestLines(digest, PLAIN_PALETTE, isWhole).join('\n'));
  const whole = section(true);
  return [Buffer.byteLength(whole) <= DIGEST_LIMIT ? whole : section(false)];
}

function failureSections({ tests, suites }: RunRecord): string[] {
  const failed = [
    ...tests.filter(({ status }) => status === 'failed'),
    ...suites.map((suite) => ({ ...suite, name: suite.id })),
  ];
  const detailed = leading(
    failed,
    DETAILS_LIMIT,
    ({ name, failures }) => `\n### Failed: ${span(visibleLine(name))}\n${failures.map(failureSection).join('')}`,
  );
  const rest = failed.slice(detailed.length);
  const items = rest.map(({ name, failures }) => `${span(visibleLine(name))}: ${span(failuresLine(failures))}`);
  return [...detailed, ...list(`${count(rest.length, 'failure')} with no room for details`, items)];
}

function failureSection(failure: Description): string {
  const blocks = failure.blocks.map((block) => {
    const title = block.title === undefined ? '' : `\n${span(visibleLine(block.title))}\n`;
    return title + fenced(block.kind === 'diff' ? 'diff' : 'text', blockLines(block, failure.diffFile).join('\n'));
  });
  return `\n${span(headlineOf(failure))}\n${blocks.join('')}`;
}

function commandSection(title: string, command: string | undefined): string[] {
  return command === undefined ? [] : [`\n### ${title}\n${fenced('sh', visibleLine(command))}`];
}

function item({ name, reason, accepted }: TestRecord): string {
  return [name, accepted?.join(', ') ?? reason].flatMap((text) => (text ? span(visibleLine(text)) : [])).join(': ');
}

function list(title: string, items: readonly string[]): string[] {
  return items.length === 0 ? [] : [`\n### ${title}\n\n`, ...items.map((text) => `- ${text}\n`)];
}

/** Renders as many of the first items as fit into `bytes`. No item is cut, so no code block is left open. */
function leading<Item>(items: readonly Item[], bytes: number, textOf: (item: Item) => string): string[] {
  const texts: string[] = [];
  let room = bytes;
  for (const one of items) {
    const text = textOf(one);
    room -= Buffer.byteLength(text);
    if (room < 0) break;
    texts.push(text);
  }
  return texts;
}

function span(text: string): string {
  const ticks = backticksFor(text, 1);
  // A renderer takes one space off each end.
  const padding = /^[` ]|[` ]$|^$/.test(text) ? ' ' : '';
  return `${ticks}${padding}${text}${padding}${ticks}`;
}

function fenced(language: string, text: string): string {
  const fence = backticksFor(text, 3);
  return `\n${fence}${language}\n${text}\n${fence}\n`;
}

/** A delimiter longer than any run of backticks in the text, so that the text can't end its own span or block. */
function backticksFor(text: string, min: number): string {
  return '`'.repeat((text.match(/`+/g) ?? []).reduce((max, run) => Math.max(max, run.length + 1), min));
}
