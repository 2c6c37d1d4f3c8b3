import { expect, test } from 'vitest';
import { explain } from '../../src/compare/explain.ts';
import { spellingsOfDay } from '../../src/compare/masks/dates.ts';
import { parseMasks } from '../../src/compare/masks/names.ts';
import { cutAtOwnValues } from '../../src/compare/masks/own.ts';
import { valueMask } from '../../src/compare/masks/values.ts';
import { sandbox, sh } from '../support/sandbox.ts';

const mask = (text, kinds = ['date'], local = undefined) =>
  Buffer.from(valueMask(kinds, undefined, local)(Buffer.from(text).toString('latin1')), 'latin1').toString();

const DAYS = [
  ...['2024-12-11', '2024/12/11', '12/11/2024', '12/11/24', '11.12.2024', '11-12-2024', '11-DEC-24', 'Wed, Dec 11'],
  ...['11 December 2024', 'Wednesday, December 11th, 2024', 'Dec 11  2024', '11/Dec/2024'],
];
const TIMES = [
  ...['2024-12-11T10:20:30.5+01:00', '20241211T102030Z', 'Dec 11 10:20:30', '11/Dec/2024:10:20:30 +0100'],
  ...['Wed Dec 11 10:20:30 UTC 2024', 'Wed Dec 11 10:20:30.123456 2024', 'Wed, 11 Dec 2024 10:20:30 GMT'],
  ...['12/11/2024, 3:04:05\u202fPM', '11.12.24 10:20', 'Wed 2024-12-11 10:20:30 UTC', '2024-12-11_10-20-30'],
  'Wed Dec 11 2024 10:20:30 GMT+0000 (Coordinated Universal Time)',
];

test('a date is masked whole, and is <time> if it has a time and that mask is on too', () => {
  for (const date of [...DAYS, ...TIMES]) expect(mask(`[${date} INFO 12]`)).toBe('[<date> INFO 12]');
  for (const day of DAYS) expect(mask(`${day}.`, ['time', 'date'])).toBe('<date>.');
  for (const time of TIMES) expect(mask(`${time}.`, ['time', 'date'])).toBe('<time>.');
  expect(mask('2024-\x1b[1m12\x1b[0m-11')).toBe('<date>\x1b[1m\x1b[0m');
  expect(explain(Buffer.from('2024-12-11\n'), Buffer.from('2024-12-12\n'))).toBe('only dates differ: --mask date');
});

test('versions, fractions and other numbers are no dates', () => {
  const others = ['1.2.2024', 'v10.11.2024', '10.11.2024.1', 'version 10.11.2024', '3/4', '1/2/3', '11/2024', 'May 5'];
  for (const other of [...others, '2024-13-01', '2024-12-111', '20241211', '10:20:30']) expect(mask(other)).toBe(other);
});

test('each spelling is known as its own day and no other', () => {
  const [same, ...others] = ['2024-12-11', '2024-12-01', '2024-10-11'].map(
    (day) => new RegExp(spellingsOfDay(new Date(day)), 'i'),
  );
  for (const date of [...DAYS, ...TIMES]) {
    expect(date).toMatch(same);
    for (const other of others) expect(date).not.toMatch(other);
  }
  for (const old of ['Mon Dec 11 10:20:30 UTC 2023', '11 Dec 2023']) expect(old).not.toMatch(same);
});

test.for([
  ['root', 'web', 'root@web:/home/root ‘root’', '<user>@<host>:/home/<user> ‘<user>’'],
  ['root', 'web', 'chroot root_dir non-root rooté web-1 www.web.org'],
  ['root', 'web', 'ro\x1b[1mot', '<user>\x1b[1m'],
  ['pi', 'pi', 'pi@pi', '<user>@<host>'],
  ['me', 'a', 'a test of -a, me@a\na\n', 'a test of -a, <user>@<host>\n<host>\n'],
])('the user %s and the host %s in %j', ([user, host, text, masked = text]) => {
  expect(mask(text, ['user', 'host'], { user: [user], host: [host] })).toBe(masked);
});

test('dates and names take linear time', () => {
  const started = performance.now();
  for (const piece of ['1', '11/', '11.', 'Dec ', 'Wed, ', ' ', 'a-', '\x1b[1;'])
    mask(piece.repeat(50_000), ['date', 'user', 'host'], { user: ['a'], host: ['a-a'] });
  expect(performance.now() - started).toBeLessThan(5000);
});

test('an expression takes the rest of the list, and a path may hold "="', () => {
  expect(parseMasks('date,.["a=b"],id=a{1,2}="x,y')).toEqual(['date', '.["a=b"]', 'id=a{1,2}="x,y']);
  expect(() => parseMasks('id=(')).toThrow("--mask 'id=(': broken regular expression");
  expect(() => parseMasks('id=')).toThrow('is missing');
  expect(() => parseMasks('.id=x')).toThrow('must be a word');
  expect(() => parseMasks('uuid=x')).toThrow('built-in');
  expect(() => parseMasks('hostname')).toThrow('(did you mean host?)');
});

test('a slow expression is stopped and named', () => {
  expect(() => cutAtOwnValues(Buffer.from(`${'a'.repeat(50)}!`), ['x=(a+)+$'], '$^', 20)).toThrow(
    "--mask 'x=(a+)+$' was still matching",
  );
});

test("a kind of one's own is numbered through streams and trees, and today's date gets a note", async () => {
  const box = sandbox({
    't/own.script': sh(
      String.raw`printf '7 \033[31m8\033[0m9 2024-12-11 ABC %s\n' "$DATADIR"`,
      'echo 5 7 >&2',
      'echo 89 "$USER" >"$DATADIR/f"',
    ),
    't/own.options': 'mask date,user,n=\\d*\nmask code=[A-Z]{3,4}\nenv USER=alice\n',
    't/own.after/': '',
    't/calls.script': sh('tool c0ffee 2024-12-11'),
    't/calls.options': 'fake tool\nmask date,git-id=[0-9a-f]{6}\n',
    't/today.script': sh('date +%Y/%m/%d'),
  });
  const { code, stdout, stderr } = await box.run(['t', '--accept']);
  expect(stdout + stderr).toMatch(/note: .*today.stdout holds today's date, .* use --mask date/);
  expect(code).toBe(0);
  expect(['own.stdout', 'own.stderr', 'own.after/f', 'calls.calls'].map((name) => box.read(`t/${name}`))).toEqual([
    '<n-1> \x1b[31m<n-2>\x1b[0m <date> <code-1> $DATADIR\n',
    '<n-3> <n-1>\n',
    '<n-2> <user>\n',
    '$ tool <git-id-1> <date>\n',
  ]);
});
