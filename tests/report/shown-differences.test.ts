import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.ts';

test('every report shows the change in a huge line, and its path', async () => {
  const data = (name) =>
    `${JSON.stringify(Array.from({ length: 20000 }, (_, id) => ({ id, name: id === 19000 ? name : 'a' })))}\n`;
  const box = sandbox({
    't/a.script': 'cat data\n',
    't/a.options': '--compare json\n',
    't/a.stdout': data('a'),
    data: data('CHANGED'),
  });
  const formats = ['tap', 'junit', 'markdown', 'github', 'html'];
  const { code, stdout } = await box.run([
    't',
    '--log',
    'log',
    ...formats.flatMap((one) => ['--report', `${one}=${one}`]),
  ]);
  expect(code).toBe(1);
  expect(stdout).toContain('\n.[19000].name: "a" -> "CHANGED"\n');
  for (const report of [stdout, ...formats.map(box.read)]) {
    expect(report).toMatch(/more characters\] .{60,400}CHANGED/);
    expect(report).toContain('.[19000].name: ');
    expect(report.length).toBeLessThan(100_000);
  }
  for (const whole of ['log', 't/a.stdout-diff']) expect(box.read(whole).includes(`+${data('CHANGED')}`)).toBe(true);
  expect(box.read('log').split('where the long lines differ:')[1]).toMatch(/\+\[\d+ more characters\] .{60}CHANGED/);
});

test('numbers within --tolerance are not listed', async () => {
  const box = sandbox({
    't/a.script': `echo '{"close": [1.5001, 2.0], "far": 2.75, "whole": 1000001}'\n`,
    't/a.stdout': '{"close": [1.5, 2], "far": 2.5, "whole": 1000000}\n',
  });
  for (const format of ['json', 'yaml']) {
    const { stdout } = await box.run(['t', '--compare', format, '--tolerance', '1e-3']);
    expect(stdout.match(/^\..*/gm)).toEqual(['.far: 2.5 -> 2.75', '.whole: 1000000 -> 1000001']);
  }
});
