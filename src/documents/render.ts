import { visibleLine } from '../text/visible.ts';
import { formatLocation } from './document.ts';
import type { Scenario, ScenarioSuite, Step } from './scenario.ts';
import { command, slug } from './shell.ts';

/** The text of a test directory's files, by their paths in it. */
type Files = Map<string, string>;

/** What share/steps.sh prints before the label of each step. */
const HEADING = '--- step: ';

/** With it there are no golden files, so a failed scenario can't be accepted by mistake. */
const VERIFY = `#!/bin/sh
# A scenario passes by its exit code. If it fails, this shows its last step.
[ "$ACTUAL_EXIT" != 0 ] || exit 0
start=$(grep -an '^${HEADING}' | tail -n 1)
tail -n "+\${start%%:*}" "$ACTUAL_STDOUT" 2>/dev/null || cat "$ACTUAL_STDOUT" "$ACTUAL_STDERR"
exit 1
`;

/** The name of each scenario's test. The numbers keep them in order. */
export function testNames({ scenarios }: ScenarioSuite): Map<Scenario, string> {
  const width = Math.max(2, String(scenarios.length).length);
  const nameOf = ({ title }: Scenario, index: number): string =>
    [String(index + 1).padStart(width, '0'), slug(title)].filter(Boolean).join('-');
  return new Map(scenarios.map((scenario, index) => [scenario, nameOf(scenario, index)]));
}

/** The last of these steps that a script's output announces, with its label and what came after. */
export function lastStepIn(
  output: string,
  steps: readonly Step[],
): { step: Step; label: string; rest: string } | undefined {
  const byLabel = new Map(steps.map((step) => [visibleLine(`${formatLocation(step.place)}: ${step.text}`), step]));
  const lines = output.split('\n');
  const at = lines.findLastIndex((line) => line.startsWith(HEADING) && byLabel.has(line.slice(HEADING.length)));
  const label = lines[at]?.slice(HEADING.length) ?? '';
  const step = byLabel.get(label);
  return step && { step, label, rest: lines.slice(at + 1).join('\n') };
}

/** All of a suite's files but those that ship with the package. `options` are the user's, and win over the dialect's. */
export function renderSuite(suite: ScenarioSuite, options: readonly string[]): Files {
  const { library, once, settings } = suite;
  const files: Files = new Map(suite.files);
  const script = (comment: string, ...parts: (readonly string[])[]): string => {
    const start = ['#!/bin/sh', `# ${visibleLine(comment)}`, ...(library ? [`. "$SUITEDIR/lib/${library}"`] : [])];
    return [start, ...parts]
      .filter((lines) => lines.length > 0)
      .map(text)
      .join('\n');
  };
  const stepLines = (step: Step): string[] => [
    library
      ? command('step', visibleLine(formatLocation(step.place)), visibleLine(step.text))
      : `# ${visibleLine(step.meaning)}`,
    step.code,
  ];

  const order = suite.keepsOrder ? ['--shared-datadir'] : [];
  files.set('.cmdtestrc', text(['--no-recursive', ...order, ...suite.options, ...options]));
  if (library) files.set('lib/settings.sh', text(['# What the options of cmdtest-doc chose.', ...settings]));
  if (once?.setup) files.set('setup-once', script('Before the first scenario', once.setup));
  if (once?.teardown) files.set('teardown-once', script('After the last scenario', once.teardown));

  const names = testNames(suite);
  for (const [scenario, name] of names) {
    const { assumptions, cleanups = [], opening = [], needs = [], skip, stdin } = scenario;
    const write = (role: string, first: readonly string[], steps: readonly Step[]): void =>
      void files.set(
        `${name}.${role}`,
        script(`${scenario.title} (${formatLocation(scenario.place)})`, first, ...steps.map(stepLines)),
      );
    write('script', opening, scenario.steps);
    if (assumptions?.steps.length) write('setup', assumptions.required ? [] : ['skip_on_failure'], assumptions.steps);
    if (cleanups.length > 0) write('teardown', assumptions?.steps.length ? ['unless_setup_failed'] : [], cleanups);
    if (library) files.set(`${name}.verify`, VERIFY);
    if (stdin !== undefined) files.set(`${name}.stdin`, stdin);
    const own = [
      ...(scenario.options ?? []),
      ...needs.map((needed) => `--needs=${names.get(needed)}`),
      ...(skip === undefined ? [] : [`--skip=${visibleLine(skip)}`]),
    ];
    if (own.length > 0) files.set(`${name}.options`, text(own));
  }
  return files;
}

function text(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join('');
}
