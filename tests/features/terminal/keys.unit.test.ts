import { expect, test } from 'vitest';
import { parseKey, parseKeysFile } from '../../../src/features/terminal/keys-file.ts';

const parse = (text) => parseKeysFile(Buffer.from(text), 'k');
const TEXT = '# log in\nwait Name?\n\ntype  é😀 \nenter\n  PRESS up q\nsnap the end\nresize 100x30\n';
const CRLF = TEXT.replaceAll('\n', '\r\n');
const wide = (text) => Buffer.from(text, 'utf16le');

test.for([
  ['UTF-8', TEXT],
  ['CRLF', CRLF],
  ['a BOM', `\ufeff${TEXT}`],
  ['UTF-16LE', wide(`\ufeff${CRLF}`)],
  ['UTF-16BE', wide(`\ufeff${CRLF}`).swap16()],
  ['UTF-16 without a BOM', wide(TEXT)],
])('a keys file in %s', ([, bytes]) => {
  expect(parse(bytes)).toMatchObject([
    { location: 'k:2', kind: 'wait', text: 'Name?' },
    { location: 'k:4', kind: 'type', text: ' é😀 ' },
    { location: 'k:5', kind: 'enter', text: '' },
    { location: 'k:6', kind: 'press', keys: [{ normal: '\x1b[A', application: '\x1bOA' }, { normal: 'q' }] },
    { location: 'k:7', kind: 'snap', title: 'the end' },
    { location: 'k:8', kind: 'resize', size: { columns: 100, rows: 30 } },
  ]);
});

test('only what stands between braces is a regular expression', () => {
  const [{ expression }] = parse(String.raw`wait [y/N] {{\d+|x}}.`);
  expect('[y/N] 12. y 3. [y/N] x. [y/N] 4!'.match(expression)).toEqual(['[y/N] 12.', '[y/N] x.']);
});

test.for([
  ['ENTER', '\r'],
  ['esc', '\x1b'],
  ['Ctrl-C', '\x03'],
  ['ctrl+space', '\0'],
  ['Alt--', '\x1b-'],
  ['Shift-Tab', '\x1b[Z'],
  ['Ctrl-Left', '\x1b[1;5D'],
  ['F1', '\x1bOP'],
  ['Shift-F5', '\x1b[15;2~'],
  ['😀', '😀'],
])('the key %s', ([name, sent]) => expect(parseKey(name).normal).toBe(sent));

test.for([
  ['press Entr', 'unknown key Entr (did you mean Enter?)'],
  ['press ESCPAE', 'unknown key ESCPAE (did you mean Escape?)'],
  ['press pagedwn', 'unknown key pagedwn (did you mean PageDown?)'],
  ['press pgdwn', 'unknown key pgdwn (did you mean PageDown?)'],
  ['press Retrun', 'unknown key Retrun (did you mean Enter?)'],
  ['press Ctrl-Lfet', 'unknown key Ctrl-Lfet (did you mean Ctrl-Left?)'],
  ['press Control-c', 'unknown key Control-c (did you mean Ctrl-c?)'],
  ['press ^C', 'unknown key ^C (did you mean Ctrl-C?)'],
  ['press Page-Down', 'unknown key Page-Down (did you mean PageDown?)'],
  ['press constructor', 'unknown key constructor; to type text, use "type"'],
  ['press Ctrl-1', 'a terminal has no code for Ctrl-1'],
  ['press', 'press needs a key'],
  ['wiat x', 'unknown action wiat (did you mean wait?)'],
  ['wait {{}}', 'wait needs the text to wait for'],
  ['sleep 1', 'there is no sleep'],
  ['resize 0x0', '"0x0" is not a size'],
  ['type \xe9', 'this line is not UTF-8 text'],
])('the wrong line %j', ([line, message]) => {
  expect(() => parse(Buffer.from(`enter\r\n${line}\r\n`, 'latin1'))).toThrow(`k:2: ${message}`);
});

test('three dots are text to wait for', () => {
  expect('Loading...'.match(parse('wait ...')[0].expression)).toEqual(['...']);
});
