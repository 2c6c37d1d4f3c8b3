import { expect, test } from 'vitest';
import { formatExitCode, isCrash, parseExitFile } from '../../src/compare/exit-code.ts';
import { explain } from '../../src/compare/explain.ts';
import { programNameHider } from '../../src/compare/program-names.ts';

test.for([
  ['', 0],
  ['-0', 0],
  [' +03\r\n', 3],
  ['127', 127],
  ['-9', -9],
  ['SIGKILL\n', -9],
])('the exit file %j means %d', ([text, code]) => {
  expect(parseExitFile(Buffer.from(text), 'f')).toBe(code);
});

test.for(['1 2', '0x1', '1e1', '1.0', '+', 'KILL', 'ok', '9'.repeat(20)])('the exit file %j is refused', (text) => {
  expect(() => parseExitFile(Buffer.from(text), 'f')).toThrow(/^f: .* is not an exit code/);
});

test('only signals, 126 and 127 are crashes', () => {
  expect([-1, 0, 1, 125, 126, 127, 128].filter(isCrash)).toEqual([-1, 126, 127]);
  expect([-9, 9].map(formatExitCode)).toEqual(['-9 (SIGKILL)', '9']);
});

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

test.for([
  ['a\r\n', 'a\n', 'line endings (CRLF in the golden file). --ignore crlf would tolerate it.'],
  ['a\n', 'a \t\n', 'trailing white space in the output. --ignore trailing-space would tolerate it.'],
  ['a', 'a\n', 'the final newline (missing in the golden file). --ignore space would tolerate it.'],
  [
    'a\nb\n',
    'b\n\x1b[1ma\n',
    'ANSI escapes in the output and the order of the lines. --ignore ansi,order would tolerate it.',
  ],
  ['\ufeffa', 'a', 'a byte-order mark (BOM) in the golden file.'],
  [Buffer.from('ab', 'utf16le'), 'ab', 'the UTF-16 encoding in the golden file.'],
  [Buffer.from('é', 'latin1'), 'é', 'the Latin-1 encoding in the golden file.'],
  ['é', 'e\u0301', 'Unicode normalisation (the same characters, composed differently).'],
  ['a\r\n', 'b\n', undefined],
])('%j against %j is explained', ([expected, actual, words]) => {
  expect(explain(Buffer.from(expected), Buffer.from(actual))).toBe(words && `The only difference is ${words}`);
});
