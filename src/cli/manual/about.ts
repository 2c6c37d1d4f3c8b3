import manifest from '../../../package.json' with { type: 'json' };
import type { Settings } from '../options/settings.ts';
import { completionScript } from './completion.ts';
import { helpText, shortHelpText } from './help.ts';
import type { Manual } from './manual.ts';

/** The answer to -h, --help, --completion or --version. */
export function about(
  { help, completion }: Pick<Settings, 'help' | 'completion'>,
  argv: readonly string[],
  manual: Manual,
): string {
  if (help) return argv.includes('--help') ? helpText(manual) : shortHelpText(manual);
  return completion ? completionScript(completion, manual) : `${manifest.version}\n`;
}
