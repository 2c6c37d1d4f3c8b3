import { start } from '../context.ts';
import { main } from './main.ts';
import { withoutOldReports } from '../old-reports/attempt.ts';

start('cmdtest-doc', (context) => withoutOldReports(context, main));
