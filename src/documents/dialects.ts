import type { Reader } from './reader.ts';

interface Dialect {
  /** A file with this ending is in this dialect, whatever it holds. */
  readonly ending?: string;
  /** A file with one of these endings is in this dialect if the dialect's reader recognises it. */
  readonly possibleEndings?: RegExp;
  readonly load: () => Promise<Reader>;
}

const MARKDOWN = /\.(?:md|markdown|mdwn)$/i;

export const DIALECTS = {
  b2bt: { possibleEndings: /\.xml$/i, load: () => import('./b2bt/reader.ts') },
  yarn: { ending: '.yarn', possibleEndings: MARKDOWN, load: () => import('./yarn/reader.ts') },
  bbt: { possibleEndings: /\.(?:md|markdown|adoc|asciidoc)$/i, load: () => import('./bbt/reader.ts') },
  subplot: { ending: '.subplot', possibleEndings: MARKDOWN, load: () => import('./subplot/reader.ts') },
  'bdd-markdown': { ending: '.feature.md', load: () => import('./bdd-markdown/reader.ts') },
} satisfies Record<string, Dialect>;

export type DialectName = keyof typeof DIALECTS;
export const DIALECT_NAMES = Object.keys(DIALECTS) as DialectName[];

export function dialect(name: DialectName): Dialect {
  return DIALECTS[name];
}

/** These dialects hold commands and their output instead of scenarios. Their readers are in sessions/. */
export const SESSION_DIALECTS = ['cram', 'console'] as const;
export type SessionDialect = (typeof SESSION_DIALECTS)[number];
