import { lstatSync } from 'node:fs';
import type { ScenarioSuite } from '../../documents/scenario.ts';
import { orUndefined } from '../../files/errors.ts';
import { visibleLine } from '../../text/visible.ts';
import type { Context } from '../context.ts';
import { statusAfter } from '../signals.ts';
import type { DocSettings } from './table.ts';

/** The option by which scripts know that they may replace the user's files. */
export const CONSENT = 'env=CMDTEST_DOC_YES=1';

/** Scripts have no terminal, so the question that bbt asks at each step is asked once, beforehand. */
export async function consentOptions(
  suites: readonly ScenarioSuite[],
  { yes }: DocSettings,
  context: Context,
): Promise<string[]> {
  if (yes) return [CONSENT];
  const present = suites.flatMap(({ endangered = [] }) => endangered).filter(exists);
  if (present.length === 0) return [];
  const { isatty } = await import('node:tty');
  if (!isatty(0) || !isatty(2)) return [];

  const keyboard = await (await import('../keyboard.ts')).Keyboard.open();
  const lines = present.map((path) => `  ${visibleLine(path)}\n`).join('');
  context.stderr.write(`These exist, and steps may overwrite or delete them:\n${lines}Allow that? [y/N] `);
  const press = await keyboard.next();
  keyboard.close();
  const agrees = 'key' in press && press.key.toLowerCase() === 'y';
  context.stderr.write(agrees ? 'yes\n' : 'no\n');
  if ('signal' in press) process.exit(statusAfter(press.signal));
  return agrees ? [CONSENT] : [];
}

function exists(path: string): boolean {
  return orUndefined(() => lstatSync(path)) !== undefined;
}
