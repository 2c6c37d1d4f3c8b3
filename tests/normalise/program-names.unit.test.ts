import { expect, test } from 'vitest';
import { programNameHider } from '../../src/compare/program-names.ts';

test.for([
  ['/bin/old -x /opt/new.v2', '$COMMAND -x $COMMAND'],
  ['a\nold: no\nnew.v2: no', 'a\n$COMMAND: no\n$COMMAND: no'],
  ['Usage: old [x]\nusage: new.v2', 'Usage: $COMMAND [x]\nusage: $COMMAND'],
  ...[
    'old',
    'my old: x',
    'newxv2: x',
    'a Usage: old',
    'Usage: older',
    '/usr/bin/old',
    '/bin/old/x',
    '/bin/old.txt',
  ].map((text) => [text, text]),
])('back to back, %j is compared as %j', ([text, hidden]) => {
  expect(`${programNameHider(['/bin/old', '/opt/new.v2'])(Buffer.from(text))}`).toBe(hidden);
});
