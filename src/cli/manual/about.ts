import manifest from '../../../package.json' with { type: 'json' };
import type { Settings } from '../options/settings.ts';
import { completionScript } from './completion.ts';
import { helpText } from './help.ts';
import type { Manual } from './manual.ts';

/** The answer to --help, --completion or --version. */
export function about({ help, completion }: Pick<Settings, 'help' | 'completion'>, manual: Manual): string {
  if (help) return helpText(manual);
  return completion ? completionScript(completion, manual) : `${manifest.version}\n`;
}
