import { describe } from 'vitest';
import { testsOfScript } from '../support/npm-suite.ts';
import { launchers } from '../support/sandbox.ts';

describe.each(launchers)('%s launcher', (launcher) => testsOfScript('test:cli', { CMDTEST_LAUNCHER: launcher }));
