import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Screen } from '../../src/features/terminal/screen.ts';
import { draw, patience, seed, times } from '../support/soak.ts';

const oneOf = fc.constantFrom;
const joined = (...parts) => fc.tuple(...parts).map((all) => all.join(''));
const count = fc.oneof(
  fc.nat(9),
  oneOf('', 99, 1025, 65_536, 2 ** 31 - 1, 2 ** 32 - 1, '9'.repeat(30), '\r99999999', '99999999:1'),
);
const csi = oneOf('\x1b[', '\x1b[', '\x9b');
const FINALS = [...'@ABCDEFGHIJKLMPSTXZ`abcdefghlmnrstu', ' @', ' A', "'}", "'~", '!p', '"q', '$p'];
const MODES = ['4', '20', '?6', '?7', '?45', '?47', '?1049'];

const sequence = fc.oneof(
  {
    weight: 4,
    arbitrary: oneOf('word', 'a long line of text', ' ', 'é', 'e\u0301', '—', '日本', '🪄', '\u200d', '\ufeff'),
  },
  {
    weight: 3,
    arbitrary: joined(
      csi,
      fc.array(count, { maxLength: 2 }).map((all) => all.join(';')),
      oneOf(...FINALS),
    ),
  },
  oneOf(...'\r\n\b\t\x07\x0e\x0f\x18\x1b\x7f\x84\x90\x9c\x9d'),
  joined(csi, oneOf(...MODES), oneOf('h', 'l')),
  joined(csi, oneOf('0m', '4m', '7m', '41m', '38;5;99m', '48:2::1:2:3m', '6n', '99;99H', '1J', '?1J', '3J', '2;3r')),
  joined(oneOf('\x1b'), oneOf(...'78DEHMc', '#8', '(0', '(B')),
  joined(
    oneOf('\x1b]0;title', '\x1b]8;;file:///', '\x1b]11;?', '\x1b]4;1;?', '\x1bP$qm', '\x1b_x'),
    oneOf('\x07', '\x1b\\', '\x9c', ''),
  ),
);
const bytes = fc.oneof(
  { weight: 15, arbitrary: sequence.map((text) => Buffer.from(text)) },
  fc.uint8Array({ maxLength: 4 }),
);
const round = fc.record({
  size: fc.record({ columns: oneOf(2, 7, 20, 80), rows: oneOf(1, 4, 24) }),
  output: fc.array(bytes, { minLength: 10, maxLength: 80, size: 'max' }).map((parts) => Buffer.concat(parts)),
  lengths: fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 1 }),
});

async function shown(size, chunks) {
  let replies = '';
  const screen = new Screen({ ...size, color: true }, (reply) => (replies += reply));
  for (const chunk of chunks) screen.write(chunk);
  screen.end();
  await new Promise((resolve) => (screen.onUpToDate = resolve));
  // Where a full scrollback stops the screen plays no part, because the test fails.
  return screen.hasOverflowed ? 'overflowed' : { ...screen.textSoFar(), replies };
}

function* split(output, lengths) {
  for (let at = 0, index = 0; at < output.length; index++)
    yield output.subarray(at, (at += lengths[index % lengths.length]));
}

test('random escape sequences give the same screen however they are split, in bounded work', patience, async () => {
  for (const [index, { size, output, lengths }] of draw(round, times(30, 2000)).entries()) {
    const what = `seed ${seed}, round ${index}: ${JSON.stringify({ size, lengths, output: output.toString() })}`;
    const before = process.cpuUsage();
    expect(await shown(size, split(output, lengths)), what).toEqual(await shown(size, [output]));
    // Processor time does not depend on how busy the machine is. A count that is not limited takes minutes.
    expect(process.cpuUsage(before).user / 1e6, what).toBeLessThan(10);
  }
});
