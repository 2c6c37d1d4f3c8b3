import type { Reader } from './reader.ts';

interface Dialect {
  /** A file with this ending is in this dialect, whatever it holds. */
  readonly ending?: string;
  /** A file with this ending is in it if its reader says so. */
  readonly maybe?: RegExp;
  readonly load: () => Promise<Reader>;
}

const MARKDOWN = /\.(?:md|markdown|mdwn)$/i;

export const DIALECTS = {
  b2bt: { maybe: /\.xml$/i, load: () => import('./b2bt/reader.ts') },
  yarn: { ending: '.yarn', maybe: MARKDOWN, load: () => import('./yarn/reader.ts') },
  bbt: { maybe: /\.(?:md|markdown|adoc|asciidoc)$/i, load: () => import('./bbt/reader.ts') },
  subplot: { ending: '.subplot', maybe: MARKDOWN, load: () => import('./subplot/reader.ts') },
  'bdd-markdown': { ending: '.feature.md', load: () => import('./bdd-markdown/reader.ts') },
} satisfies Record<string, Dialect>;

export type DialectName = keyof typeof DIALECTS;
export const DIALECT_NAMES = Object.keys(DIALECTS) as DialectName[];

export function dialect(name: DialectName): Dialect {
  return DIALECTS[name];
}

/** These hold commands and their output, and no scenarios. They are in sessions/. */
export const SESSION_DIALECTS = ['cram', 'console'] as const;
export type SessionDialect = (typeof SESSION_DIALECTS)[number];
