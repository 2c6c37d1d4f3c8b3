import { start } from './context.ts';
import { main } from './main.ts';
import { withoutOldReports } from './old-reports.ts';

/** bin/load.cjs asks this before it stores the bytecode of the functions that have been called. */
export { hasRunPlan as wasTypicalRun } from './run-plan.ts';

start('cmdtest', (context) => withoutOldReports(context, main));
