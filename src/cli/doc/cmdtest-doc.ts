import { start } from '../context.ts';
import { withoutOldReports } from '../old-reports.ts';
import { main } from './main.ts';

start('cmdtest-doc', (context) => withoutOldReports(context, main));
