// A crash or a missing command on a terminal is not recorded or excused, unless the golden files expect it.
import { describe } from 'vitest';
import { testAcceptCases } from '../../support/accept-cases.ts';
import { launchers } from '../../support/sandbox.ts';

const CASES = {
  'missing-with-keys': ['failed', 'gti', { options: 'xfail\ntty', keys: 'wait Name' }],
  'missing-cleared': ['failed', String.raw`gti; printf '\033cok\n'`, { options: 'tty', stdout: 'ok\n' }],
  'missing-cleared-in-step': ['failed', String.raw`gti; printf '\033c'`, { options: 'tty\ntranscript' }],
  'missing-on-screen': ['accepted', 'gti; echo new', { options: 'tty', stdout: 'gti: not found\n' }],
};

describe.for(launchers)('--accept with the %s launcher', (launcher) => testAcceptCases(CASES, launcher));
