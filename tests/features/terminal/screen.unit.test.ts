import { expect, test } from 'vitest';
import { Screen } from '../../../src/features/terminal/screen.ts';

async function shown(...chunks) {
  let replies = '';
  const screen = new Screen({ columns: 10, rows: 3, color: true }, (reply) => (replies += reply));
  for (const chunk of chunks) screen.write(Buffer.from(chunk));
  screen.end();
  await new Promise((resolve) => (screen.onUpToDate = resolve));
  return { ...screen.wholeText(), replies };
}

const HUGE = 2 ** 32 - 1;

test.for([
  ['a character in three reads', [[0xe2], [0x80], [0x9c]], '“\n'],
  ['an invalid byte', ['a', [0xff], 'b'], 'a\ufffdb\n'],
  ['an unfinished last character', ['a', [0xe2, 0x80]], 'a\ufffd\n'],
  ['an emoji of Unicode 15', ['🩷\x1b[4Gx'], '🩷 x\n'],
  ['a combining mark of Unicode 14', ['a\u1ac1\x1b[3Gx'], 'a\u1ac1 x\n'],
  ['a link', ['\x1b]8;;file:///\x07a\x1b[4mb\x1b]8;;\x07'], 'a\x1b[4mb\x1b[0m\n'],
  ['a coloured blank', ['a\x1b[7m \x1b[0m  '], 'a\x1b[7m \x1b[0m\n'],
  ['a line erased in colour', ['12345678\x1b[44m\x1b[K'], '12345678\x1b[44m  \x1b[0m\n'],
  ['a blank that has only a text colour', ['a\x1b[1;31m  '], 'a\n'],
  ['erasing up to the last cell', ['a\x1b[3;10H\x1b[1J\x1b[Hb'], 'b\n'],
  ['a huge repeat', [`é\x1b[${HUGE}b`], `${'é'.repeat(65_536)}\n`],
  ['huge tabs', [`\x1b[${HUGE}Ia\x1b[D\x1b[${HUGE}Zb`], 'b        a\n'],
  ...[...'LMST'].map((final) => [`a huge CSI ${final}`, [`old\r\x1b[${HUGE}${final}a`], 'a\n']),
  ['a huge list of colours', [`\x1b]4;${'1;?;'.repeat(500_000)}\x07a`], 'a\n'],
])('%s', async ([, chunks, text]) => {
  expect((await shown(...chunks)).text).toBe(text);
});

test('a reply ends as its query did', async () => {
  const { replies } = await shown('\x1b]10;?\x1b\\\x07\x1b]11;?', '\x07');
  expect(replies).toBe('\x1b]10;rgb:ffff/ffff/ffff\x1b\\\x1b]11;rgb:0000/0000/0000\x07');
});
