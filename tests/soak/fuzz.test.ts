import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseOptionsFile } from '../../src/cli/options/options-file.ts';
import { OPTIONS } from '../../src/cli/options/table.ts';
import { parseExitFile } from '../../src/compare/exit-code.ts';
import { parseSubstitution } from '../../src/compare/parse-substitution.ts';
import { comparePattern } from '../../src/compare/pattern/compare.ts';
import { applySubstitutions } from '../../src/compare/substitution.ts';
import { TOLERANCES } from '../../src/compare/tolerances.ts';
import { parseKeysFile } from '../../src/features/terminal/keys-file.ts';
import { MIB } from '../../src/text/units.ts';
import { UserError } from '../../src/text/user-error.ts';
import { patience, seed, times } from '../support/soak.ts';

const ODD = ['\n', '\r\n', '\r', ' ', '\t', '\0', '\ufeff', 'é', '😀', '\u2028', '"', "'", '\\'];
const REGEX = [
  ...'()[]{}|*+?.^$-a1,',
  '(?<n>',
  '(?<=',
  '(?!',
  '\\k<n>',
  '\\1',
  '\\d',
  '\\p{L}',
  '\\u{',
  '\\x0a',
  '\\c',
];

const textOf = (pieces) =>
  fc.array(fc.constantFrom(...pieces, ...ODD), { maxLength: 12 }).map((parts) => parts.join(''));
const saved = (texts) =>
  fc.oneof(
    { weight: 6, arbitrary: texts.map((text) => Buffer.from(text)) },
    texts.map((text) => Buffer.from(text, 'utf16le')),
    texts.map((text) => Buffer.from(text, 'latin1')),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  );
const output = saved(textOf(['a', '1', '{{', '...']));

/** Tells whether `action` gave a result. Its only other way out is an error that starts with `place`. */
function parses(place, action) {
  try {
    action();
    return true;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    expect(error.message).toMatch(place);
    return false;
  }
}

function fuzz(arbitraries, place, action) {
  const seen = new Set();
  const property = fc.property(...arbitraries, (...input) => void seen.add(parses(place, () => action(...input))));
  fc.assert(property, { seed, numRuns: times(400, 100_000) });
  expect(seen, 'both good and bad input were tried').toEqual(new Set([true, false]));
}

test('options files', patience, () => {
  const name = fc.constantFrom(...Object.values(OPTIONS).map((option) => option.name), '', '__proto__', 'constructor');
  const value = textOf([...'=#,/.-:', '1', '1e9', 's', 'm', 'K', 'json', 'crlf', 'A=b', 's/a/b/', 'constructor']);
  const line = fc.tuple(fc.constantFrom('', '--', '-', '--no-'), name, fc.constantFrom('', '=', ' '), value);
  fuzz([saved(line.map((parts) => parts.join('')))], /^rc:\d+: \S/, (bytes) => {
    for (const { option, change } of parseOptionsFile(bytes, 'rc', 'directory'))
      expect(change.applyTo(option.initial)).not.toBeNaN();
  });
});

test('patterns', patience, () => {
  const piece = fc.oneof(
    textOf(REGEX).map((body) => `{{${body}}}`),
    textOf(['...', '{{', '}}', 'a']),
  );
  const pattern = saved(fc.array(piece, { maxLength: 3 }).map((parts) => parts.join('')));
  fuzz([pattern, output, fc.subarray([...TOLERANCES])], /^p:\d+: \S/, (bytes, actual, ignore) => {
    const evidence = comparePattern(bytes, 'p', actual, ignore);
    if (evidence) expect(comparePattern(evidence, 'p', actual, ignore)).toBeUndefined();
  });
});

test('exit files', patience, () => {
  fuzz([saved(textOf([...'019+-.xe', 'SIG', 'KILL', 'constructor']))], /^exit: \S/, (bytes) => {
    expect(Number.isSafeInteger(parseExitFile(bytes, 'exit'))).toBe(true);
  });
});

test('--replace', patience, () => {
  const parts = [
    fc.constantFrom(...'/|$-1é'),
    textOf(REGEX),
    textOf([...'$&1<n>/']),
    fc.constantFrom('', 'g', 'i', 'x'),
  ];
  const text = fc.tuple(...parts).map(([mark, ...fields]) => ['s', ...fields].join(mark));
  fuzz([text, output], /^--replace '/, (given, bytes) => applySubstitutions(bytes, [parseSubstitution(given)]));
});

test('keys files', patience, () => {
  const verb = fc.constantFrom('wait', 'type', 'enter', 'press', 'snap', 'resize', 'sleep', '#', '', 'constructor');
  const rest = fc.oneof(
    textOf(['Ctrl-', 'alt+', 'Shift-', 'Up', 'F5', 'Entr', '__proto__', '80x24', '...', '{{', '}}', ...'^-x1']),
    textOf(REGEX).map((body) => `{{${body}}}`),
  );
  const file = fc.array(
    fc.tuple(verb, rest).map((parts) => parts.join(' ')),
    { minLength: 1, maxLength: 3 },
  );
  fuzz([saved(file.map((lines) => lines.join('\n')))], /^k:\d+: \S/, (bytes) => {
    for (const action of parseKeysFile(bytes, 'k')) {
      expect(action.location).toMatch(/^k:\d+$/);
      if (action.kind === 'wait') expect(action.expression.source, 'a wait for nothing').not.toBe('(?:)');
      if (action.kind === 'press') for (const key of action.keys) expect(key.normal).not.toBe('');
    }
  });
});

// At the full size, a parser that takes quadratic time on one of these does not finish.
test.for([' ', '\\', '[', '(', '{', '"', "'", '$<', '(?<', '1', 'a'])('a very long line of %j', patience, (piece) => {
  const run = piece.repeat(times(MIB / 20, MIB) / piece.length - 20);
  const lines = ['', 'timeout=', 'env=', 'variant=a ', 'ignore=', 'replace=s/', 'replace=s/a/'];
  for (const line of lines.map((start) => `${start}${run}/${start.endsWith('s/') ? '/' : ''}`))
    parses(/^rc:1: /, () => parseOptionsFile(Buffer.from(line), 'rc', 'test'));
  for (const verb of ['', 'wait ', 'type ', 'press ', 'resize '])
    parses(/^k:1: /, () => parseKeysFile(Buffer.from(`${verb}${run}x`), 'k'));
  for (const line of [`${run}x`, `{{${run}x}}`])
    parses(/^p:1: /, () => expect(comparePattern(Buffer.from(line), 'p', Buffer.from('y'), ['space'])).toBeDefined());
});
