import type { TestSettings } from '../../suite/settings.ts';
import { UserError } from '../../text/user-error.ts';

export interface Size {
  readonly columns: number;
  readonly rows: number;
}

/** What --tty asks for. */
export type TerminalSettings = NonNullable<TestSettings['tty']>;

const LARGEST = 1000;

export function parseSize(text: string): Size {
  const [, columns = 0, rows = 0] = /^(\d{1,6})x(\d{1,6})$/i.exec(text)?.map(Number) ?? [];
  if (columns < 2 || rows < 1 || Math.max(columns, rows) > LARGEST)
    throw new UserError(`"${text}" is not a size; write COLSxROWS, from 2x1 to ${LARGEST}x${LARGEST}`);
  return { columns, rows };
}

/** `COLSxROWS,color`, in which either may be left out. */
export function parseTerminal(text: string): TerminalSettings {
  const [, size, color] = /^(.*?)((?:^|,) *colou?r)?$/s.exec(text) ?? [];
  return { ...parseSize(size || '80x24'), color: color !== undefined };
}
