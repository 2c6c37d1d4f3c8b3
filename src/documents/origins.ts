import { basename, resolve } from 'node:path';
import type { Description } from '../report/describe.ts';
import type { Reporter, TestRecord } from '../report/events.ts';
import type { Suite, Test } from '../suite/plan.ts';
import type { DocumentNames } from '../suite/suite-reader.ts';
import { formatLocation } from './document.ts';
import { allSteps, type Scenario, type ScenarioSuite } from './scenario.ts';
import { claimUniqueName } from './shell.ts';
import { lastStepIn, testNames } from './write.ts';

interface Origin {
  readonly scenario: Scenario;
  /** Its title, made unique in its document. */
  readonly name: string;
  readonly id: string;
}

/** Maps each generated test back to its scenario, so that selection and reports name documents instead of scripts. */
export class Origins implements DocumentNames {
  readonly #suites = new Map<string, ScenarioSuite>();
  readonly #byScript = new Map<string, Origin>();
  readonly #byId = new Map<string, Origin>();

  constructor(directories: ReadonlyMap<ScenarioSuite, string>) {
    const taken = new Map<string, number>();
    for (const [suite, directory] of directories) {
      this.#suites.set(directory, suite);
      for (const [scenario, testName] of testNames(suite)) {
        const prefix = `${scenario.location.file}:`;
        const id = claimUniqueName(
          taken,
          prefix + scenario.title,
          (number) => `${prefix}${scenario.title} (${number})`,
        );
        const origin = { scenario, id, name: id.slice(prefix.length) };
        this.#byScript.set(`${directory}/${testName}`, origin);
        this.#byId.set(id, origin);
      }
    }
  }

  ofSuite(suite: Suite): Suite {
    return { ...suite, id: this.#suites.get(suite.absolutePath)?.file ?? suite.id };
  }

  ofTest(test: Test): Test {
    const origin = this.#byScript.get(`${test.suite.absolutePath}/${test.name}`);
    if (!origin) return test;
    const { id, name, scenario } = origin;
    // A scenario passes or fails by its exit code. Its verify script only reports which step failed.
    const verify = test.verify && { ...test.verify, passesAt: 0 };
    const { writtenTitle, location } = scenario;
    const alias =
      writtenTitle === undefined ? undefined : { id: `${location.file}:${writtenTitle}`, name: writtenTitle };
    return { ...test, id, name, alias, verify, document: resolve(location.file) };
  }

  scenarioOf({ id }: Pick<Test, 'id'>): Scenario | undefined {
    return this.#byId.get(id)?.scenario;
  }

  relabel(report: Reporter): Reporter {
    return (event) => report(event.kind === 'test-result' ? { ...event, test: this.#relabelled(event.test) } : event);
  }

  #relabelled(record: TestRecord): TestRecord {
    const origin = this.#byId.get(record.id);
    if (!origin) return record;
    const { scenario, name } = origin;
    const { file } = scenario.location;
    const lacksLocation = record.status === 'skipped' && !record.reason?.startsWith(`${file}:`);
    return {
      ...record,
      name,
      file,
      suite: file,
      reason: lacksLocation ? `${formatLocation(scenario.location)}: ${record.reason}` : record.reason,
      failures: record.failures.map((failure) => inDocument(failure, scenario)),
      timings: record.timings?.map((timing) => ({
        ...timing,
        script: `${record.id} (${basename(timing.script).split('.').at(-1)})`,
      })),
    };
  }
}

/** Makes the last step that the script reached the headline of the failure, and shows only that step's output. */
function inDocument(failure: Description, scenario: Scenario): Description {
  const [first, ...others] = failure.blocks;
  const last = first?.kind === 'output' ? lastStepIn(first.text, allSteps(scenario)) : undefined;
  const headline = failure.headline.replace(/^\d[^ ]*\.(?:verify|setup|teardown) /, '');
  if (!last)
    return {
      ...failure,
      headline: `${formatLocation(scenario.location)}: ${headline}`,
      location: scenario.location,
      source: undefined,
    };
  const { step, label, rest: text } = last;
  return {
    ...failure,
    kind: 'step',
    headline: headline === 'failed with exit code 1' ? label : `${label}: ${headline}`,
    location: step.location,
    source: undefined,
    blocks: [...(text === '' ? [] : [{ kind: 'output', text } as const]), ...others],
  };
}
