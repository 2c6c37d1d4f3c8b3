import { CMDTEST_MANUAL } from '../src/cli/manual/cmdtest-manual.ts';
import { manPage } from '../src/cli/manual/man-page.ts';

export default [CMDTEST_MANUAL].map((manual) => [`${manual.program}.1`, manPage(manual)]);
