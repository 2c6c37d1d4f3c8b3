import { expect, test } from 'vitest';
import { portMask } from '../../../src/compare/masks/port.ts';
import { needs, sandbox } from '../../support/sandbox.ts';

const SERVER = `--server exec perl -MIO::Socket -e '$s = IO::Socket::INET->new(LocalAddr => "127.0.0.1:$ENV{PORT}", Listen => 5); sleep 60'\n`;

test('only a whole number is the port', () => {
  const mask = portMask(8080);
  for (const text of ['@', '@\n@,@.', '0.0.0.0:@', '10.0.0.1.@', '-p@', 'db_@.log', '\x1b[1m@\x1b[0m', 'host%3A@'])
    expect(mask(text.replaceAll('@', '8080'))).toBe(text.replaceAll('@', '$PORT'));
  for (const text of ['18080', '80801', '0.8080', '8080.5', '0x8080', '3fa8080c']) expect(mask(text)).toBe(text);
});

test('the port is recorded by name, and what looks for the number still finds it', async (context) => {
  needs(context, 'perl');
  const json = `echo '{"n": '$PORT', "s": "'$PORT'"}'`;
  const box = sandbox({
    't/.cmdtestrc': SERVER,
    't/plain.script': 'echo "$PORT is open"; echo $PORT >"$DATADIR/$PORT.pid"',
    't/plain.after/': '',
    't/json.script': json,
    't/json.options': '--compare json\n',
    't/filter.script': 'echo "on $PORT"',
    't/filter.options': '--filter grep "on [0-9]"\n',
    't/verify.script': 'echo "on $PORT"',
    't/verify.verify': 'grep -qx "on $PORT"',
    't/pattern.script': 'echo "on $PORT"; echo new',
    't/pattern.stdout-pattern': 'on {{\\d+}}\nold\n',
  });
  expect(await box.run(['t', '-j5', '--accept'])).toMatchObject({ code: 0, stderr: '' });
  const names = ['plain.stdout', 'plain.after/$PORT.pid', 'json.stdout', 'filter.stdout', 'pattern.stdout-pattern'];
  expect(names.map((name) => box.read(`t/${name}`))).toEqual([
    '$PORT is open\n',
    '$PORT\n',
    '{"n": "<number $PORT>", "s": "$PORT"}\n',
    'on $PORT\n',
    'on {{\\d+}}\nnew\n',
  ]);
  expect(await box.run(['t', '-j5', '--strict'])).toMatchObject({ code: 0, stderr: '' });
});

test('two runs with different ports agree under --against', async (context) => {
  needs(context, 'perl');
  const box = sandbox({ 't/a.options': SERVER, 't/a.script': '"$COMMAND" "$PORT\n" | head -n 1 | tee "$DATADIR/f"' });
  expect(await box.run(['t', '-c', 'echo', '--against', 'printf'])).toMatchObject({
    code: 0,
    stdout: '1/1 tests OK, 0 failures\n',
  });
});
