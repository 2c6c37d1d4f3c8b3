import { visibleLine } from '../../text/visible.ts';
import type { Description } from '../describe.ts';
import type { Format, SuiteRecord, TestRecord } from '../events.ts';
import { failuresLine, failureText, statusLine } from '../failure-text.ts';
import { gather } from '../gather.ts';

interface Case {
  readonly suite: string;
  readonly name: string;
  readonly file?: string;
  readonly durationMs: number;
  /** The element inside the `testcase`. The test has passed only if there is none, or it is `system-out`. */
  readonly child?: {
    readonly tag: 'failure' | 'error' | 'skipped' | 'system-out';
    readonly message?: string;
    readonly type?: string;
    readonly text: string;
  };
}

export const junitReport: Format = junitFormat({ isStrict: false });

/** For Jenkins's xUnit plugin, whose schema refuses the `file` that GitLab and others use. */
export const strictJunitReport: Format = junitFormat({ isStrict: true });

function junitFormat({ isStrict }: { isStrict: boolean }): Format {
  return (output) =>
    gather(({ tests, suites, durationMs, warnings, notes }) => {
      const notices = [...warnings.map((each) => `warning: ${each}`), ...notes.map((each) => `note: ${each}`)];
      const cases = [...tests.map(testCase), ...suites.map(teardownCase)].map((one) =>
        isStrict ? { ...one, file: undefined } : one,
      );
      // Jenkins's schema allows `skipped` on each suite, and not here.
      const totals = { ...counts(cases), skipped: undefined };
      const bySuite = new Map<string, Case[]>(cases.map(({ suite }) => [suite, []]));
      for (const one of cases) bySuite.get(one.suite)?.push(one);
      const lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        `<testsuites${attributes({ name: 'cmdtest', ...totals, time: seconds(durationMs) })}>`,
        ...[...bySuite].flatMap(([name, members], index) => suiteLines(name, members, index === 0 ? notices : [])),
        '</testsuites>',
      ];
      output.write(`${lines.join('\n')}\n`);
    });
}

function testCase(test: TestRecord): Case {
  const { id, suite, file, durationMs } = test;
  // CI servers track a test's history by its name. The console's name won't do, because it depends on what else ran.
  const name = id.startsWith(`${suite}/`) ? id.slice(suite.length + 1) : id;
  return { suite, name, file, durationMs, child: childOf(test) };
}

function teardownCase({ id, failures }: SuiteRecord): Case {
  return { suite: id, name: '(teardown-once)', durationMs: 0, child: failureChild(failures) };
}

function childOf(test: TestRecord): Case['child'] {
  const message = statusLine(test);
  const text = [message, ...test.failures.map(failureText)].join('\n');
  switch (test.status) {
    case 'passed':
      return undefined;
    case 'failed':
      return failureChild(test.failures);
    case 'accepted':
    case 'flaky':
      return { tag: 'system-out', text };
    case 'skipped':
    case 'xfailed':
      return { tag: 'skipped', message, text };
    case 'not-run':
      // As `skipped`, it would leave an interrupted run green.
      return { tag: 'error', message, type: 'not-run', text };
  }
}

/** One element for all the failures, with their headlines in its text too, because GitLab shows only that. */
function failureChild(failures: readonly Description[]): Case['child'] {
  const text = failures.map(failureText).join('\n');
  return { tag: 'failure', message: failuresLine(failures), type: failures[0]?.kind, text };
}

/** The format has no place for the warnings and notes of a whole run, so the first suite holds them. */
function suiteLines(name: string, cases: readonly Case[], notices: readonly string[]): string[] {
  const time = seconds(cases.reduce((sum, { durationMs }) => sum + durationMs, 0));
  return [
    `  <testsuite${attributes({ name, ...counts(cases), time })}>`,
    ...cases.flatMap(caseLines),
    ...(notices.length > 0 ? [`    <system-err>${escaped(notices.map(visibleLine).join('\n'))}</system-err>`] : []),
    '  </testsuite>',
  ];
}

function caseLines({ suite, name, file, durationMs, child }: Case): string[] {
  const start = `    <testcase${attributes({ classname: suite, name, file, time: seconds(durationMs) })}`;
  if (child === undefined) return [`${start}/>`];
  const { tag, text, ...rest } = child;
  return [`${start}>`, `      <${tag}${attributes(rest)}>${escaped(text)}</${tag}>`, '    </testcase>'];
}

function counts(cases: readonly Case[]): Record<string, number> {
  const withTag = (tag: string): number => cases.filter(({ child }) => child?.tag === tag).length;
  return { tests: cases.length, failures: withTag('failure'), errors: withTag('error'), skipped: withTag('skipped') };
}

function attributes(values: Record<string, string | number | undefined>): string {
  return Object.entries(values)
    .map(([name, value]) => (value === undefined ? '' : ` ${name}="${escaped(visibleLine(String(value)))}"`))
    .join('');
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** The text must have been through `visible`, because XML cannot hold NUL, most other controls or U+FFFE at all. */
function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => ENTITIES[character] ?? character);
}

function seconds(ms: number): string {
  return (ms / 1000).toFixed(3);
}
