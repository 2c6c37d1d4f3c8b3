import manifest from '../../package.json' with { type: 'json' };
import { CMDTEST_MANUAL, helpText } from './help.ts';
import type { Settings } from './options/settings.ts';

/** The answer to a question about the program itself. */
export function about(asked: Settings): string {
  return asked.help ? helpText(CMDTEST_MANUAL) : `${manifest.version}\n`;
}
