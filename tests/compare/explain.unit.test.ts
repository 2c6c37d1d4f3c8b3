import { expect, test } from 'vitest';
import { explain } from '../../src/compare/explain.ts';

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
