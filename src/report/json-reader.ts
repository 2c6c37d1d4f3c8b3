import type { Screens } from '../features/terminal/screens.ts';
import { readLimited } from '../files/content.ts';
import { STATUSES } from '../run/summary.ts';
import type { Shard } from '../suite/plan.ts';
import { decodeMarked } from '../text/typed-text.ts';
import { MIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import type { Block, Description } from './describe.ts';
import type { SuiteRecord, TestRecord } from './events.ts';
import { JSON_VERSION } from './formats/json.ts';

const SIZE_LIMIT = 500 * MIB;

export interface StoredReport {
  readonly path: string;
  readonly shard: Shard | undefined;
  readonly durationMs: number;
  readonly tests: readonly TestRecord[];
  readonly suites: readonly SuiteRecord[];
  readonly warnings: readonly string[];
}

/** Reads what `--report json` wrote. Only `id`, `status`, `durationMs` and `failures` are required of a test. */
export function readJsonReport(path: string): StoredReport {
  const text = decodeMarked(readLimited(path, SIZE_LIMIT));
  try {
    const report = new Fields(JSON.parse(text), 'the report');
    const version = report.need('version', number);
    if (version > JSON_VERSION)
      throw new UserError(
        `${path} is a report of version ${version}, and this cmdtest reads up to ${JSON_VERSION}; upgrade it`,
      );
    const tests = report.need('tests', listOf(testRecord));
    const suites = report.may('suiteFailures', listOf(suiteRecord)) ?? [];
    const summary = report.need('summary', fields);
    const failures = tests.filter(({ status }) => status === 'failed').length + suites.length;
    if (summary.need('total', number) !== tests.length || summary.need('failures', number) !== failures)
      throw new SyntaxError('its summary does not match its tests');
    return {
      path,
      tests,
      suites,
      shard: report.may('shard', shard),
      durationMs: report.may('durationMs', number) ?? 0,
      warnings: report.may('warnings', listOf(string)) ?? [],
    };
  } catch (error) {
    throw error instanceof SyntaxError
      ? new UserError(`${path} is not a JSON report of cmdtest: ${error.message}`)
      : error;
  }
}

/** Checks a value that is called `name`, and throws a SyntaxError if it is wrong. */
type Reader<T> = (value: unknown, name: string) => T;

class Fields {
  readonly #values: Record<string, unknown>;

  constructor(value: unknown, name: string) {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) throw wrong(name, 'an object');
    this.#values = value as Record<string, unknown>;
  }

  need<T>(key: string, read: Reader<T>): T {
    return read(this.#values[key], `"${key}"`);
  }

  may<T>(key: string, read: Reader<T>): T | undefined {
    return this.#values[key] === undefined ? undefined : this.need(key, read);
  }
}

function wrong(name: string, what: string): SyntaxError {
  return new SyntaxError(`${name} is not ${what}`);
}

const fields: Reader<Fields> = (value, name) => new Fields(value, name);

const string: Reader<string> = (value, name) => {
  if (typeof value !== 'string') throw wrong(name, 'a string');
  return value;
};

const number: Reader<number> = (value, name) => {
  if (typeof value !== 'number' || !(value >= 0 && value <= Number.MAX_SAFE_INTEGER))
    throw wrong(name, 'a number from 0 up');
  return value;
};

function listOf<T>(read: Reader<T>): Reader<T[]> {
  return (value, name) => {
    if (!Array.isArray(value)) throw wrong(name, 'a list');
    return value.map((item) => read(item, `an item of ${name}`));
  };
}

function oneOf<T extends string>(choices: readonly T[]): Reader<T> {
  return (value, name) => {
    if (!choices.includes(value as T)) throw wrong(name, `one of ${choices.join(', ')}`);
    return value as T;
  };
}

const shard: Reader<Shard> = (value, name) => {
  const of = fields(value, name);
  const [index, count] = [of.need('index', number), of.need('count', number)];
  if (!Number.isInteger(index) || !Number.isInteger(count) || index < 1 || index > count) throw wrong(name, 'a shard');
  return { index, count, fingerprint: of.may('fingerprint', string) };
};

const screens: Reader<Screens> = (value, name) => {
  const of = fields(value, name);
  return {
    expected: of.need('expected', string),
    actual: of.need('actual', string),
    firstLine: of.need('firstLine', number),
    isCut: of.need('isCut', (flag) => flag === true),
  };
};

const block: Reader<Block> = (value, name) => {
  const of = fields(value, name);
  return {
    kind: of.need('kind', oneOf(['diff', 'output', 'note'])),
    title: of.may('title', string),
    text: of.need('text', string),
  };
};

const failure: Reader<Description> = (value, name) => {
  const of = fields(value, name);
  const [file, binary] = [of.may('file', string), of.may('binary', fields)];
  const side = (key: string): Buffer => Buffer.from(binary?.need(key, string) ?? '', 'base64');
  return {
    kind: of.need('kind', string),
    headline: of.need('message', string),
    blocks: of.may('blocks', listOf(block)) ?? [],
    location: file === undefined ? undefined : { file, line: of.may('line', number) ?? 1 },
    diffFile: of.may('diffFile', string),
    binary: binary && { expected: side('expected'), actual: side('actual') },
    screens: of.may('screens', screens),
  };
};

const testRecord: Reader<TestRecord> = (value, name) => {
  const of = fields(value, name);
  const [id, script] = [of.need('id', string), of.may('script', string)];
  return {
    id,
    name: of.may('name', string) ?? id,
    suite: of.may('suite', string) ?? '.',
    file: of.may('file', string),
    script: () => script,
    status: of.need('status', oneOf(STATUSES)),
    reason: of.may('reason', string),
    failures: of.need('failures', listOf(failure)),
    accepted: of.may('accepted', listOf(string)),
    acceptCommand: of.may('acceptCommand', string),
    startedMs: of.may('startedMs', number) ?? 0,
    durationMs: of.need('durationMs', number),
    slot: of.may('slot', number) ?? 0,
    shard: of.may('shard', number),
  };
};

const suiteRecord: Reader<SuiteRecord> = (value, name) => {
  const of = fields(value, name);
  return { id: of.need('id', string), failures: of.need('failures', listOf(failure)) };
};
