import type { Context } from '../context.ts';

/**
 * Runs a command so that no earlier run's report can pass for its own, however it ends. Reports that the command line
 * names are emptied before anything can go wrong, and those of `.cmdtestrc` files if it gives up.
 */
export async function withoutOldReports(
  context: Context,
  command: (context: Context) => Promise<number>,
): Promise<number> {
  if (context.env.XML_OUTPUT_FILE || context.argv.some((word) => /^--(?:report|output)/.test(word))) {
    const { discardReports, requestedByCaller } = await import('./discard.ts');
    discardReports(requestedByCaller(context), context);
  }
  try {
    return await command(context);
  } catch (error) {
    const { discardReports, requestedByFiles } = await import('./discard.ts');
    discardReports(requestedByFiles(context), context);
    throw error;
  }
}
