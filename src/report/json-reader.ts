// Reads and validates JSON reports, for --merge and --balance.
import type { Change } from '../changes/change.ts';
import type { Screens } from '../compare/difference.ts';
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
  readonly notes: readonly string[];
  readonly changes: readonly StoredChange[];
  readonly acceptChangesCommand: string | undefined;
}

interface StoredChange extends Change {
  readonly tests: readonly string[];
}

/** Reads what `--report json` wrote. Only `id`, `status`, `durationMs` and `failures` are required of a test. */
export function readJsonReport(path: string): StoredReport {
  const text = decodeMarked(readLimited(path, SIZE_LIMIT));
  try {
    const report = new Fields(JSON.parse(text), 'the report');
    const version = report.required('version', number);
    if (version > JSON_VERSION)
      throw new UserError(
        `${path} is a report of version ${version}, and this cmdtest reads up to ${JSON_VERSION}; upgrade it`,
      );
    const tests = report.required('tests', listOf(testRecord));
    const suites = report.optional('suiteFailures', listOf(suiteRecord)) ?? [];
    const summary = report.required('summary', fields);
    const failures = tests.filter(({ status }) => status === 'failed').length + suites.length;
    if (summary.required('total', number) !== tests.length || summary.required('failures', number) !== failures)
      throw new SyntaxError('its summary does not match its tests');
    return {
      path,
      tests,
      suites,
      shard: report.optional('shard', shard),
      durationMs: report.optional('durationMs', number) ?? 0,
      warnings: report.optional('warnings', listOf(string)) ?? [],
      notes: report.optional('notes', listOf(string)) ?? [],
      changes: report.optional('changes', listOf(storedChange)) ?? [],
      acceptChangesCommand: report.optional('acceptChangesCommand', string),
    };
  } catch (error) {
    throw error instanceof SyntaxError
      ? new UserError(`${path} is not a JSON report of cmdtest: ${error.message}`)
      : error;
  }
}

/** Checks a value's type and throws a SyntaxError if it is wrong. `name` is what the message calls the value. */
type Reader<T> = (value: unknown, name: string) => T;

class Fields {
  readonly #values: Record<string, unknown>;

  constructor(value: unknown, name: string) {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) throw typeMismatch(name, 'an object');
    this.#values = value as Record<string, unknown>;
  }

  required<T>(key: string, read: Reader<T>): T {
    return read(this.#values[key], `"${key}"`);
  }

  optional<T>(key: string, read: Reader<T>): T | undefined {
    return this.#values[key] === undefined ? undefined : this.required(key, read);
  }
}

function typeMismatch(name: string, what: string): SyntaxError {
  return new SyntaxError(`${name} is not ${what}`);
}

const fields: Reader<Fields> = (value, name) => new Fields(value, name);

const string: Reader<string> = (value, name) => {
  if (typeof value !== 'string') throw typeMismatch(name, 'a string');
  return value;
};

const number: Reader<number> = (value, name) => {
  if (typeof value !== 'number' || !(value >= 0 && value <= Number.MAX_SAFE_INTEGER))
    throw typeMismatch(name, 'a number from 0 up');
  return value;
};

function listOf<T>(read: Reader<T>): Reader<T[]> {
  return (value, name) => {
    if (!Array.isArray(value)) throw typeMismatch(name, 'a list');
    return value.map((item) => read(item, `an item of ${name}`));
  };
}

function oneOf<T extends string>(choices: readonly T[]): Reader<T> {
  return (value, name) => {
    if (!choices.includes(value as T)) throw typeMismatch(name, `one of ${choices.join(', ')}`);
    return value as T;
  };
}

const shard: Reader<Shard> = (value, name) => {
  const of = fields(value, name);
  const [index, count] = [of.required('index', number), of.required('count', number)];
  if (!Number.isInteger(index) || !Number.isInteger(count) || index < 1 || index > count)
    throw typeMismatch(name, 'a shard');
  return { index, count, fingerprint: of.optional('fingerprint', string) };
};

const screens: Reader<Screens> = (value, name) => {
  const of = fields(value, name);
  return {
    expected: of.required('expected', string),
    actual: of.required('actual', string),
    firstLine: of.required('firstLine', number),
    isCut: of.required('isCut', (flag) => flag === true),
  };
};

const block: Reader<Block> = (value, name) => {
  const of = fields(value, name);
  return {
    kind: of.required('kind', oneOf(['diff', 'output', 'note'])),
    title: of.optional('title', string),
    text: of.required('text', string),
  };
};

const failure: Reader<Description> = (value, name) => {
  const of = fields(value, name);
  const [file, binary] = [of.optional('file', string), of.optional('binary', fields)];
  const side = (key: string): Buffer => Buffer.from(binary?.required(key, string) ?? '', 'base64');
  return {
    kind: of.required('kind', string),
    headline: of.required('message', string),
    blocks: of.optional('blocks', listOf(block)) ?? [],
    location: file === undefined ? undefined : { file, line: of.optional('line', number) ?? 1 },
    diffFile: of.optional('diffFile', string),
    binary: binary && { expected: side('expected'), actual: side('actual') },
    screens: of.optional('screens', screens),
  };
};

const testRecord: Reader<TestRecord> = (value, name) => {
  const of = fields(value, name);
  const [id, script] = [of.required('id', string), of.optional('script', string)];
  return {
    id,
    name: of.optional('name', string) ?? id,
    suite: of.optional('suite', string) ?? '.',
    file: of.optional('file', string),
    script: () => script,
    status: of.required('status', oneOf(STATUSES)),
    reason: of.optional('reason', string),
    failures: of.required('failures', listOf(failure)),
    accepted: of.optional('accepted', listOf(string)),
    acceptCommand: of.optional('acceptCommand', string),
    startedMs: of.optional('startedMs', number) ?? 0,
    durationMs: of.required('durationMs', number),
    slot: of.optional('slot', number) ?? 0,
    shard: of.optional('shard', number),
  };
};

const storedChange: Reader<StoredChange> = (value, name) => {
  const of = fields(value, name);
  const [hash, example] = [of.optional('hash', string) ?? of.required('id', string), of.required('example', string)];
  // It goes into a command that people paste.
  if (!/^[0-9a-f]+$/.test(hash)) throw typeMismatch(name, 'a change with a hexadecimal id');
  return { hash, example, brief: of.optional('brief', string) ?? example, tests: of.required('tests', listOf(string)) };
};

const suiteRecord: Reader<SuiteRecord> = (value, name) => {
  const of = fields(value, name);
  return { id: of.required('id', string), failures: of.required('failures', listOf(failure)) };
};
