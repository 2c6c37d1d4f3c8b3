import { visibleLine } from '../text/visible.ts';
import { formatPlace } from './document.ts';
import type { Scenario, ScenarioSuite, Step } from './scenario.ts';
import { command, slug } from './shell.ts';

/** The text of a test directory's files, by their paths in it. */
export type Files = Map<string, string>;

/** With it there are no golden files, so a failed scenario can't be accepted by mistake. */
const VERIFY = `#!/bin/sh
# The script reports the step that failed. Nothing else that it prints is compared.
[ "$ACTUAL_EXIT" = 0 ] || { cat - "$ACTUAL_STDERR"; exit 1; }
`;

/** The name of each scenario's test. The numbers keep them in order. */
export function testNames({ scenarios }: ScenarioSuite): Map<Scenario, string> {
  const width = Math.max(2, String(scenarios.length).length);
  const nameOf = ({ title }: Scenario, index: number): string =>
    [String(index + 1).padStart(width, '0'), slug(title)].filter(Boolean).join('-');
  return new Map(scenarios.map((scenario, index) => [scenario, nameOf(scenario, index)]));
}

/** What a script prints as the first line of its report when this step fails. */
export function labelOf({ place, text }: Step): string {
  return visibleLine(`${formatPlace(place)}: ${text}`);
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
      ? command('step', visibleLine(formatPlace(step.place)), visibleLine(step.text))
      : `# ${visibleLine(step.meaning)}`,
    step.code,
  ];

  files.set('.cmdtestrc', text(['--no-recursive', ...suite.options, ...options]));
  if (library) files.set('lib/settings.sh', text(['# What the options of cmdtest-doc chose.', ...settings]));
  if (once?.setup) files.set('setup-once', script('Before the first scenario', once.setup));
  if (once?.teardown) files.set('teardown-once', script('After the last scenario', once.teardown));

  const names = testNames(suite);
  for (const [scenario, name] of names) {
    const { assumptions, cleanups = [], opening = [], needs = [], skip, stdin } = scenario;
    const write = (role: string, first: readonly string[], steps: readonly Step[]): void =>
      void files.set(
        `${name}.${role}`,
        script(`${scenario.title} (${formatPlace(scenario.place)})`, first, ...steps.map(stepLines)),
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
