import type { TestSettings } from '../suite/settings.ts';
import type { Description } from './describe.ts';

/** What a test was written as, which decides the flags that it can have. */
export type Form = 'script' | 'session' | 'scenario';

/** Advice for a failure, which is given if its output holds a known error message. */
export interface ErrorHint {
  /** What the failed test, its hooks or its server printed. */
  readonly sign: RegExp;
  readonly applies: (settings: TestSettings, jobs: number, form: Form) => boolean;
  readonly says: string;
  /** What is said in place of that for a document, where there are fewer flags. */
  readonly inDocument?: string;
}

/** Adds a line to the last failure where a flag is the likely cause or remedy. */
export function withHint(
  hints: readonly ErrorHint[],
  failures: readonly Description[],
  settings: TestSettings,
  jobs: number,
  form: Form = 'script',
): readonly Description[] {
  const texts = failures.flatMap(({ blocks }) =>
    blocks.map(({ kind, text }) => (kind === 'diff' ? (text.slice(0, 65536).match(/^\+.*/gm) ?? []).join('\n') : text)),
  );
  const hint = hints.find(
    ({ sign, applies }) => applies(settings, jobs, form) && texts.some((text) => sign.test(text)),
  );
  const last = failures.at(-1);
  if (!hint || !last) return failures;
  const text = (form !== 'script' && hint.inDocument) || hint.says;
  return failures.with(-1, { ...last, blocks: [...last.blocks, { kind: 'note', text }] });
}
