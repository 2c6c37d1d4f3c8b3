import { DOC_MANUAL } from '../src/cli/doc/manual.ts';
import { CMDTEST_MANUAL } from '../src/cli/manual/cmdtest-manual.ts';
import { manPage } from '../src/cli/manual/reference.ts';

export default [CMDTEST_MANUAL, DOC_MANUAL].map((manual) => [`${manual.program}.1`, manPage(manual)]);
