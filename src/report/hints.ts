import type { TestSettings } from '../suite/settings.ts';
import type { Description } from './describe.ts';

/** What a test was written as, which decides the flags that it can have. */
export type Form = 'script' | 'session' | 'scenario';

interface Cure {
  /** What the failed test, its hooks or its server printed. */
  readonly sign: RegExp;
  readonly applies: (settings: TestSettings, jobs: number, form: Form) => boolean;
  readonly says: string;
  /** What is said in place of that for a document, where there are fewer flags. */
  readonly inDocument?: string;
}

const CURES: readonly Cure[] = [
  {
    sign: /read-only file system|\bEROFS\b/i,
    applies: ({ isolate }) => isolate.includes('files'),
    says: 'It wrote outside DATADIR, COMMONDIR and /tmp, which --isolate forbids. Write to "$DATADIR", or use --cd-datadir.',
  },
  {
    // Programs put the reason before or after the path.
    sign: /^(?=.*\/dev\/tty\b).*(?:no such device|device not configured|\bENXIO\b|(?:cannot|can't|could not|couldn't|failed to|unable to) open)/im,
    applies: ({ tty }, _, form) => tty === undefined && form !== 'scenario',
    says: 'It could not open /dev/tty, because a test has no terminal. --tty gives it one.',
  },
  {
    sign: /address (?:already |is already |is )?in use|\bEADDRINUSE\b/i,
    applies: ({ isolate, server }, jobs) => jobs > 1 && !isolate.includes('net') && server === undefined,
    says: 'Under -j another test may hold that port. Use --isolate=net (Linux), or --server and $PORT.',
    inDocument: 'Under -j another test may hold that port. Use --isolate=net (Linux).',
  },
];

/** Adds a line to the last failure where a flag is the likely cause or cure. */
export function withCures(
  failures: readonly Description[],
  settings: TestSettings,
  jobs: number,
  form: Form = 'script',
): readonly Description[] {
  const texts = failures.flatMap(({ blocks }) =>
    blocks.map(({ kind, text }) => (kind === 'diff' ? (text.slice(0, 65536).match(/^\+.*/gm) ?? []).join('\n') : text)),
  );
  const cure = CURES.find(
    ({ sign, applies }) => applies(settings, jobs, form) && texts.some((text) => sign.test(text)),
  );
  const last = failures.at(-1);
  if (!cure || !last) return failures;
  const text = (form !== 'script' && cure.inDocument) || cure.says;
  return failures.with(-1, { ...last, blocks: [...last.blocks, { kind: 'note', text }] });
}
