import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readConsole } from '../../src/documents/sessions/console.ts';
import { readCram } from '../../src/documents/sessions/cram.ts';
import { UserError } from '../../src/text/user-error.ts';

const SETTINGS = { shell: ['/bin/sh'], indent: 2, preserveEnv: false, fences: [], notify: () => {} };
const EXACT = { ignore: [], tolerance: undefined };
const RUNS = { seed: 21, numRuns: 150 };

const NOTATION = [
  ...[
    '\n',
    '\n',
    '\n',
    '\n',
    '\r',
    '\r\n',
    ' ',
    '  ',
    '\t',
    '\0',
    '\x1b[1m',
    '\ufeff',
    '\u2028',
    '\xa0',
    'é',
    '😀',
    'a',
    '\\',
  ],
  ...[
    '$ ',
    '$',
    '> ',
    '>',
    '[1]',
    '[0]',
    '[2]\n',
    '```',
    '~~~',
    '...',
    '{{',
    '}}',
    '{{*}}',
    '*',
    '\\x41',
    '- ',
    '<!--',
  ],
  ...[' (re)', ' (glob)', ' (esc)', ' (no-eol)', '.*'],
];
const bytesOf = (words, maxLength) =>
  fc
    .array(
      fc.oneof(
        { weight: 9, arbitrary: fc.constantFrom(...words).map((word) => Buffer.from(word)) },
        fc.uint8Array({ maxLength: 3 }),
      ),
      { maxLength, size: 'max' },
    )
    .map((pieces) => Buffer.concat(pieces));
const result = fc.record({ output: bytesOf(NOTATION, 8), status: fc.constantFrom(0, 0, 0, 1, 2, 255) });
const results = fc.tuple(result, result, result);
const repliesTo = (all) =>
  [...all, { output: Buffer.alloc(0), status: 0 }].map((each) => ({ ...each, unnamed: each.output }));

const ENCODINGS = {
  plain: (text) => Buffer.from(text),
  bom: (text) => Buffer.from(`\ufeff${text}`),
  little: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  big: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};

/** Each document is given as the runs of lines between which the output of its three commands goes. */
const cram = [
  ['Prose, é:  ', '', '  $ one'],
  ['  $ two \\', '  > more'],
  ['', 'More prose', '  $ three'],
  ['', 'The end'],
];
const markdown = (first, margin, fence) => [
  ['# Title, é  ', '', `${first}${fence}console`, `${margin}$ one`],
  [`${margin}$ two \\`, `${margin}> more`],
  [margin + fence, '', '```console skip', '$ never', '```', `${first}${fence}console`, `${margin}$ three`],
  [margin + fence, '', 'The end'],
];
const CONTAINERS = [
  ['', ''],
  ['  ', '  '],
  ['- ', '  '],
  ['10. ', '    '],
  ['-\t', '\t'],
  ['> ', '> '],
  ['>', '> '],
  ['>- ', '>   '],
  ['> - ', '>   '],
  ['- > ', '  > '],
];

describe.for([
  ['cram', readCram, [cram]],
  ['console', readConsole, CONTAINERS.flatMap((each) => ['```', '~~~~'].map((fence) => markdown(...each, fence)))],
])('%s', ([dialect, read, layouts]) => {
  const documents = fc.record({
    layout: fc.constantFrom(...layouts),
    encoding: fc.constantFrom(...Object.keys(ENCODINGS)),
    end: fc.constantFrom('\n', '\r\n'),
    isEnded: fc.boolean(),
  });
  const open = (bytes) => read('doc', bytes, SETTINGS);
  const commandsOf = (bytes) => open(bytes).steps.map(({ text }) => text);
  const accept = (bytes, all) => {
    const revision = open(bytes).revise(repliesTo(all), EXACT);
    expect(revision?.flaw).toBeUndefined();
    return revision?.bytes ?? bytes;
  };
  const passes = (bytes, all) => open(bytes).revise(repliesTo(all), EXACT) === undefined;
  const partsOf = ({ layout, encoding, end, isEnded }) =>
    layout.map((lines, at) => {
      const encode = ENCODINGS[encoding];
      const part = encode(lines.join(end) + (at < 3 || isEnded ? end : ''));
      return at === 0 ? part : part.subarray(encode('').length);
    });

  test('an accepted document passes, and only its expected output has changed', () => {
    const property = fc.property(documents, results, results, (document, first, second) => {
      const parts = partsOf(document);
      const hex = parts.map((part) => part.toString('hex'));
      let bytes = Buffer.concat(parts);
      for (const all of [first, second]) {
        bytes = accept(bytes, all);
        expect(passes(bytes, all)).toBe(true);
        expect(commandsOf(bytes)).toEqual(['one', 'two \\\nmore', 'three']);
        expect(bytes.toString('hex')).toMatch(new RegExp(`^${hex.join('(?:..)*')}$`));
      }
      // With no output left, nothing but the author's bytes remains. Blank lines may stay to set commands apart.
      const said = Array(3).fill({ output: Buffer.from('x\n'), status: 1 });
      const silent = Array(3).fill({ output: Buffer.alloc(0), status: 0 });
      expect(accept(accept(Buffer.concat(parts), said), silent)).toEqual(Buffer.concat(parts));
    });
    fc.assert(property, RUNS);
  });

  test('after an accept, another output or status fails', () => {
    const change = fc.record({ at: fc.nat(2), offset: fc.nat(40), cut: fc.nat(2), added: bytesOf(NOTATION, 1) });
    const property = fc.property(documents, results, change, (document, all, { at, offset, cut, added }) => {
      const bytes = accept(Buffer.concat(partsOf(document)), all);
      const { output, status } = all[at];
      expect(passes(bytes, all.with(at, { output, status: status === 0 ? 1 : 0 }))).toBe(false);
      expect(passes(bytes, all.with(at, { output, status: status + 1 }))).toBe(false);
      const from = offset % (output.length + 1);
      const other = Buffer.concat([output.subarray(0, from), added, output.subarray(from + cut)]);
      if (!isAmbiguous(dialect, output, other))
        expect(passes(bytes, all.with(at, { output: other, status }))).toBe(false);
    });
    fc.assert(property, RUNS);
  });

  test('any document is read and revised, or refused with a reason', () => {
    const words = [...NOTATION, '\n  $ a\n', '\n  > ', '\n  ', '\n$ a\n', '\n$ "', '<<E', '{{/(/}}', '(', '\n```\n'];
    const frames = [
      ['', ''],
      ['```console\n$ a\n', '\n```\n'],
      ['> ```console\n> $ a\n> ', '\n'],
      ['  $ a\n  ', '\n'],
    ];
    const property = fc.property(fc.constantFrom(...frames), bytesOf(words, 20), result, ([head, tail], body, each) => {
      const bytes = Buffer.concat([Buffer.from(head), body, Buffer.from(tail)]);
      let session, revision;
      try {
        session = open(bytes);
        revision = session.revise(repliesTo(session.steps.map(() => each)), EXACT);
      } catch (error) {
        if (error instanceof UserError) return void expect(error.message).toMatch(/^doc:/);
        throw error;
      }
      if (!revision || revision.flaw) return;
      expect(commandsOf(revision.bytes)).toEqual(commandsOf(bytes));
      expect(
        passes(
          revision.bytes,
          session.steps.map(() => each),
        ),
      ).toBe(true);
    });
    fc.assert(property, { ...RUNS, numRuns: 600 });
  });
});

/** Whether the notation itself lets one output stand for another. */
function isAmbiguous(dialect, output, other) {
  // Blank lines at the end of a console block's output may only set the commands apart.
  if (dialect === 'console')
    return /^\n*$/.test(output.toString('latin1', other.length)) && output.subarray(0, other.length).equals(other);
  // cram can't tell its own marks from the same text in the output.
  return output.equals(other) || [output, other].some((each) => / \((?:no-eol|esc)\)/.test(each.toString('latin1')));
}
