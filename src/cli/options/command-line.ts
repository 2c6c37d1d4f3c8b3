import type { AnyTable } from './assignment.ts';
import type { CommandLine } from './parse-flags.ts';

export type { CommandLine };

/** Commander is loaded only if there is a flag, so that a plain run needs no library. */
export async function readCommandLine(table: AnyTable, argv: readonly string[], cwd: string): Promise<CommandLine> {
  if (!argv.some((word) => word.startsWith('-'))) return { assignments: [], paths: argv, afterDashes: [] };
  return (await import('./parse-flags.ts')).parseFlags(table, argv, cwd);
}
