// A crash or a missing command in a transcript is not recorded or excused, unless the golden files expect it.
import { describe } from 'vitest';
import { testAcceptCases } from '../../support/accept-cases.ts';
import { launchers } from '../../support/sandbox.ts';

const CASES = {
  'missing-after-crash': ['failed', './prog\ngti\n', { options: 'xfail\ntranscript' }],
  'step-under-wildcard': ['failed', './prog', { options: 'transcript', 'stdout-pattern': '...\n' }],
  'step-rewritten': ['failed', '(exit 139)', { options: 'transcript\nreplace s/\\d+/N/', stdout: '$ (exit N)\n[N]\n' }],
  'step-expected': ['passed', './prog', { options: 'transcript', 'stdout-pattern': '...\n[{{134|139}}]\n' }],
};

describe.for(launchers)('--accept with the %s launcher', (launcher) => testAcceptCases(CASES, launcher));
