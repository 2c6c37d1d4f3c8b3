import { start } from './context.ts';
import { main } from './main.ts';
import { withoutOldReports } from './old-reports.ts';

start('cmdtest', (context) => withoutOldReports(context, main));
