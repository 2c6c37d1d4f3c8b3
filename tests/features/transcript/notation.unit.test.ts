import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeTranscript } from '../../../src/steps/notation.ts';

const result = (text, output, status) => ({ step: { text, line: 1 }, output: Buffer.from(output), status });

test.for([
  ['', 0, '$ a\n'],
  ['x', 3, '$ a\nx (no-eol)\n[3]\n'],
  ['[1]\n', 0, '$ a\n[1] (esc)\n'],
  ['[1]\nx\n', 0, '$ a\n[1]\nx\n'],
  ['x (no-eol)\n', 0, '$ a\nx (no-eol) (esc)\n'],
  ['> b\n$ d\n$ a\n', 0, '$ a\n> b\n$ d\n$ a (esc)\n'],
])('the output %j with status %i', ([output, status, written]) => {
  expect(String(writeTranscript([result('a', output, status)], Buffer.alloc(0)))).toBe(written);
});

test('different results of one script never give the same transcript', () => {
  const piece = fc.constantFrom('$ b\n', '$ b', '> b\n', '[1]\n', ' (esc)', ' (no-eol)', '\n', 'x\n');
  const output = fc.array(piece, { maxLength: 2 }).map((pieces) => pieces.join(''));
  const step = fc.tuple(fc.constant('b'), output, fc.constantFrom(0, 1));
  const seen = new Map();
  for (const story of fc.sample(fc.tuple(fc.array(step, { maxLength: 2 }), fc.constant('')), {
    seed: 16,
    numRuns: 20_000,
  })) {
    const written = String(
      writeTranscript(
        story[0].map((each) => result(...each)),
        Buffer.from(story[1]),
      ),
    );
    if (seen.has(written)) expect(story).toEqual(seen.get(written));
    seen.set(written, story);
  }
});
