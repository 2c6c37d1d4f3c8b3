import type { AnyTable } from './assignment.ts';
import type { CommandLine } from './parse-flags.ts';

export type { CommandLine };

export async function readCommandLine(table: AnyTable, argv: readonly string[], cwd: string): Promise<CommandLine> {
  if (!argv.some((word) => word.startsWith('-'))) return { assignments: [], paths: argv, afterDashes: [] };
  return (await import('./parse-flags.ts')).parseFlags(table, argv, cwd);
}
