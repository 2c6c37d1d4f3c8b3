import type { AnyTable, Assignment } from './assignment.ts';

export interface CommandLine {
  readonly assignments: readonly Assignment[];
  readonly paths: readonly string[];
  /** The words after `--`, which are among the paths too. */
  readonly afterDashes: readonly string[];
}

export async function readCommandLine(table: AnyTable, argv: readonly string[], cwd: string): Promise<CommandLine> {
  if (!argv.some((word) => word.startsWith('-'))) return { assignments: [], paths: argv, afterDashes: [] };
  return (await import('./parse-flags.ts')).parseFlags(table, argv, cwd);
}
