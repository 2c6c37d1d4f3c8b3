import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { stateOf } from '../../support/processes.ts';
import { launchers, needs, root, sandbox } from '../../support/sandbox.ts';

/** Counts its connections, and does as its argument says. */
const SERVER = `use IO::Socket; $| = 1;
  print STDERR "no database\\n" and exit 3 if $ARGV[0] eq 'crash';
  open PID, '>>', 'pids'; exit if $ARGV[0] eq 'fork' && fork; print PID "$$\\n"; close PID;
  $SIG{TERM} = 'IGNORE' if $ARGV[0] eq 'deaf';
  sleep 60 if $ARGV[0] eq 'fork';
  $server = IO::Socket::INET->new(LocalAddr => "127.0.0.1:$ENV{PORT}", Listen => 5) or die;
  while ($client = $server->accept) { print "request ", ++$n, "\\n"; print $client "$n\\n"; close $client }`;
const CLIENT = `perl -MIO::Socket -e 'print readline IO::Socket::INET->new("127.0.0.1:$ENV{PORT}")'`;

describe.for(launchers)('%s', (launcher) => {
  test('each way in which a server goes wrong gives one message, and leaves nothing running', async (context) => {
    needs(context, 'perl');
    const box = sandbox({ 'server.pl': SERVER, 't/good.setup': 'echo "set up for localhost:$PORT"' });
    for (const name of ['good', 'wrong', 'crash', 'fork', 'deaf', 'dies']) {
      box.write({
        [`t/${name}.options`]: `--server exec perl server.pl ${name}`,
        [`t/${name}.script`]: `${CLIENT}; echo "localhost:$PORT"`,
        [`t/${name}.stdout`]: '1\nlocalhost:$PORT\n',
      });
    }
    box.write({
      't/wrong.setup': 'echo "set up for port $PORT"',
      't/wrong.stdout': '2\nlocalhost:$PORT\n',
      't/dies.options': '--server echo $$ >"$DATADIR/pid"; exec perl server.pl dies',
      't/dies.script': `${CLIENT}; echo "localhost:$PORT"; pid=$(cat "$DATADIR/pid"); kill -KILL $pid
        while kill -0 $pid 2>/dev/null; do sleep 0.02; done`,
    });
    const { stdout, stderr } = await box.run(['t', '-j6'], { launcher });
    expect(stdout.match(/^FAIL.*/gm)).toEqual([
      'FAIL: crash: the server ended before the script began, with exit code 3',
      'FAIL: dies: the server ended before the test did, with exit code -9 (SIGKILL)',
      'FAIL: fork: the server ended before the script began, with exit code 0; it must stay in the foreground',
      'FAIL: wrong: stdout diff:',
    ]);
    expect(stdout).toContain('output of the server:\n  no database\n');
    expect(stdout).toContain('output of wrong.setup:\n  set up for port $PORT\noutput of the server:\n  request 1\n');
    expect(stdout).not.toContain('good');
    expect(stderr).toBe('cmdtest: warning: t/deaf: the server ignored SIGTERM, and was killed\n');
    // Where cmdtest can't adopt an orphan, it stays a zombie until init reaps it.
    for (const pid of box.read('pids').trim().split('\n')) expect(['', 'Z']).toContain(stateOf(pid));
  });

  test.for(['', '--isolate'])('the code of a stopped server counts under --wrap %s', async (flags, context) => {
    needs(context, 'perl');
    if (flags) needs(context, 'bwrap');
    const box = sandbox({
      'server.pl': `use IO::Socket; $SIG{TERM} = sub { print "verdict\\n"; exit $ARGV[0] } if @ARGV;
        $server = IO::Socket::INET->new(LocalAddr => "127.0.0.1:$ENV{PORT}", Listen => 5) or die; sleep 60`,
    });
    const servers = {
      bad: '"$COMMAND" server.pl 99',
      clean: '"$COMMAND" server.pl 0',
      exec: 'exec "$COMMAND" server.pl 98',
      killed: '"$COMMAND" server.pl',
      loop: 'while :; do "$COMMAND" server.pl; done',
    };
    for (const [name, command] of Object.entries(servers))
      box.write({ [`t/${name}.options`]: `--server ${command}`, [`t/${name}.script`]: '' });
    const args = ['t', '-j5', '-c', 'perl', ...(flags ? [flags] : [])];
    const { stdout, stderr } = await box.run([...args, '--wrap', 'env'], { launcher });
    expect(stdout.match(/^FAIL.*/gm)).toEqual([
      'FAIL: bad: under --wrap, the server exited with 99 when it was stopped',
      'FAIL: exec: under --wrap, the server exited with 98 when it was stopped',
    ]);
    expect(stdout).toContain('output of the server:\n  verdict\n');
    expect(stderr).toBe('');
    expect((await box.run(args, { launcher })).stdout).toContain('5/5 tests OK');
  });
});

test('two runs of the example at once do not clash', async (context) => {
  needs(context, 'python3', 'curl');
  const box = sandbox();
  const runs = [1, 2].map(() => box.run([`${root}examples/http-server`, '-j8', '--fail-on-leak']));
  for (const result of await Promise.all(runs)) expect(result).toMatchObject({ code: 0, stderr: '' });
  expect(readdirSync(box.tmp)).toEqual([]);
});
