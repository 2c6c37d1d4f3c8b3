import { expect, test } from 'vitest';
import { formatExitCode, isCrash, parseExitFile } from '../../src/compare/exit-code.ts';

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
