import { visible } from '../../text/visible.ts';
import type { Description } from '../describe.ts';
import type { DigestEntry } from '../digest.ts';
import type { Format, TestRecord } from '../events.ts';
import { gather } from '../gather.ts';

/** Adding a field needs no new version. json-reader.ts must go on reading every version that was released. */
export const JSON_VERSION = 1;

export const jsonReport: Format = (output, { shard }) =>
  gather(({ summary, durationMs, tests, suites, warnings, notes, digest }) => {
    const suiteFailures = suites.map(({ id, failures }) => ({ id, failures: failures.map(storedFailure) }));
    const report = {
      version: JSON_VERSION,
      summary,
      durationMs: rounded(durationMs),
      shard,
      tests: tests.map(storedTest),
      suiteFailures,
      changes: digest.changes.map(storedChange),
      acceptChangesCommand: digest.acceptCommand,
      warnings,
      notes: notes.length > 0 ? notes : undefined,
    };
    output.write(`${JSON.stringify(report, escapeRawBytes, 2)}\n`);
  });

function storedTest({
  id,
  status,
  durationMs,
  failures,
  name,
  suite,
  file,
  script,
  reason,
  accepted,
  acceptCommand,
  startedMs,
  slot,
  shard,
}: TestRecord): object {
  return {
    id,
    status,
    durationMs: rounded(durationMs),
    failures: failures.map(storedFailure),
    name,
    suite,
    file,
    script: script?.(),
    reason,
    accepted,
    acceptCommand,
    startedMs: rounded(startedMs),
    slot,
    shard,
  };
}

function storedChange({ id, tests, example, brief, hash }: DigestEntry): object {
  return { id, tests, example, brief: brief === example ? undefined : brief, hash };
}

function storedFailure({ kind, headline, blocks, location, diffFile, binary, screens }: Description): object {
  const encoded = binary && { expected: binary.expected.toString('base64'), actual: binary.actual.toString('base64') };
  return { kind, message: headline, ...location, blocks, diffFile, binary: encoded, screens };
}

/** An invalid byte would be written as half a surrogate pair, which strict parsers refuse. */
function escapeRawBytes(_: string, value: unknown): unknown {
  return typeof value === 'string' ? value.replace(/[\ud800-\udfff]/gu, visible) : value;
}

function rounded(ms: number): number {
  return Math.round(ms * 10) / 10;
}
