import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { builtInBindings } from '../../src/documents/subplot/built-in.ts';
import { cmdtestDoc, fence, reportOf, subplotScenario as scenario } from '../support/documents.ts';
import { needs, sandbox } from '../support/sandbox.ts';
import { shared } from '../support/shared-run.ts';

const FILES = Object.entries({
  a: 'one\ntwo',
  b: 'one\\ntwo',
  talk: '#!/bin/sh\necho "out$A"; echo err >&2; sleep "$1"; :',
  serve: `#!/bin/sh\nexec perl -MIO::Socket::INET -e '$s = IO::Socket::INET->new(LocalAddr => "127.0.0.1:$ARGV[0]", Listen => 5) or die; sleep 60' "\${1-$PORT}"`,
})
  .map(([name, text]) => fence(text, `{#${name} .file}`))
  .join('');

async function listening() {
  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server;
}

const start = (line, more = '') => `when I start "${line}" as a background process as d${more}`;
const tryOn = (line, port, more = '') => `when I try to start "${line}" as d, on port ${port}${more}`;
const env = (variables) => `, with environment ${JSON.stringify(variables)}`;
const nap = (n) => `60.${process.pid}${n}`;
const talking = (n, more) =>
  `given a daemon helper shell script talk\n${start(`talk ${nap(n)}`, more)}\nwhen daemon d has produced output`;
const [A, SERVE, BLOCKED] = [
  'given file a\ngiven file b',
  'given executable file serve',
  'given file a\ngiven directory talk/x',
];

/** Scenarios that pass, and those that fail at their last step. */
const cases = (busy, free) => ({
  passed: [
    `${A}\ngiven file c from a\nthen files a and c on disk are identical\nthen files a and b on disk are different
then file c on disk and embedded file a are identical\nthen file b on disk and embedded file a are different
then file a contains "one\\ntwo"\nthen file b doesn't contain "one\\ntwo"\nthen file b contains "one\\\\ntwo"`,
    'given directory d\nwhen I remove empty directory d\nthen directory d does not exist',
    'given datadir has at least 1B of space\ngiven datadir has at least 1M of space',
    `given the environment variable A=b=c\nwhen I run sh -c 'test "$A" = b=c'\nthen command succeeds
given the unset environment variable A\ngiven unset environment HOME\nwhen I run sh -c 'test -z "\${A+set}\${HOME+set}"'
given environment A=d\nwhen I run printenv A`,
    `given there is no "sleep ${nap(1)}" process\n${talking(1, env({ A: " '$x" }))}\nthen a process "talk ${nap(1)}" is running
then daemon d stdout is "out '$x\\n"\nthen daemon d stderr is "err\\n"\nthen daemon d stdout contains "out"
then daemon d stdout doesn't contain "err"\nwhen I stop background process d\nthen there is no "${nap(1)}" process`,
    `${SERVE}\n${start(`./serve ${free[0]}`, `, on port ${free[0]}`)}`,
    `${SERVE}\n${start('./serve', `, on port ${free[1]}${env({ PORT: `${free[1]}` })}`)}`,
    `${SERVE}\n${tryOn('./serve', free[2], env({ PORT: `${free[2]}` }))}\nthen starting the daemon succeeds`,
    `${tryOn('true', free[3])}\nthen starting daemon fails with "connectionrefused"`,
  ],
  failed: [
    `${A}\nthen files a and b on disk are identical`,
    `${A}\nthen files a and a on disk are different`,
    `${A}\nthen file b on disk and embedded file a are identical`,
    `${A}\nthen file a on disk and embedded file a are different`,
    `${A}\nthen file a doesn't contain "one\\ntwo"`,
    `${A}\nthen file b contains "one\\ntwo"`,
    ...[
      'given directory a',
      'given a directory a',
      'when I create directory a',
      'when I remove directory a',
      'when I remove empty directory talk',
      'when I remove file x',
      'when I write "x" to file talk',
      'when I touch file a/x',
      'given file talk',
      'given file talk from a',
      'given executable file talk',
      'given executable file talk from a',
      'given helper script talk for runcmd',
      'given a daemon helper shell script talk',
      'given file a/x has modification time 1975-01-02 03:04:05',
      'when I remember metadata for file x',
    ].map((step) => `${BLOCKED}\n${step}`),
    `given datadir has at least ${10n ** 20n}B of space`,
    `given datadir has at least ${10n ** 14n}M of space`,
    'when I try to run false\nthen command succeeds',
    start('./missing'),
    start('./missing', env({})),
    start('true', `, on port ${busy}`),
    start('true', `, on port ${busy}${env({})}`),
    tryOn('./missing', free[4]),
    tryOn('./missing', free[4], env({})),
    `${tryOn('true', busy)}\nthen starting the daemon succeeds`,
    `${tryOn('true', busy)}\nthen starting daemon fails with "refused"`,
    'then starting the daemon succeeds',
    'when I stop background process d',
    `${start('true')}\nwhen daemon d has produced output`,
    `then a process "sleep ${nap(2)}" is running`,
    'then there is no "(" process',
    `${start(`sleep ${nap(3)}`)}\nthen there is no "sleep ${nap(3)}" process`,
    `${start(`sleep ${nap(4)}`)}\ngiven there is no "sleep ${nap(4)}" process`,
    `${start(`sleep ${nap(5)}`)}\n${start('true')}`,
    ...['stdout is "out"', 'stderr is ""', 'stdout contains "err"', 'stdout doesn\'t contain "t\\n"'].map(
      (check) => `${talking(6)}\nthen daemon d ${check}`,
    ),
  ],
});

describe('the library steps pass and fail where they should, and leave no process', () => {
  const listCases = (busy, free) =>
    Object.entries(cases(busy, free)).flatMap(([status, list]) => list.map((steps) => ({ status, steps })));

  const run = shared(async () => {
    const [busy, ...others] = await Promise.all(Array.from({ length: 6 }, listening));
    onTestFinished(() => void busy.close());
    const free = others.map((server) => server.address().port);
    await Promise.all(others.map((server) => once(server.close(), 'close')));

    const all = listCases(busy.address().port, free);
    const box = sandbox({ 'a.md': all.map(({ steps }, n) => scenario(`case ${n}`, steps)).join('') + FILES });
    const tests = await reportOf(box, ['a.md', '-j3'], { program: cmdtestDoc });
    expect(tests).toHaveLength(all.length);

    return { all, tests };
  });

  // A test's name holds no port or process id, so that it is the same in every run.
  listCases('BUSY', Array(5).fill('FREE')).forEach(({ status, steps }, n) => {
    const lastStep = (text) => text.split('\n').at(-1);
    test(`${status}: ${n}: ${lastStep(steps).replaceAll(nap(''), '60.')}`, async (context) => {
      needs(context, 'perl', 'pgrep');
      const { all, tests } = await run();
      const result = tests.find(({ id }) => id.endsWith(`:case ${n}`));
      const report = JSON.stringify(result);
      expect(result.status, `${all[n].steps}\n${report}`).toBe(status);
      expect(report).not.toContain('stray');
      if (status === 'failed') expect(report).toContain(JSON.stringify(lastStep(all[n].steps)).slice(1, -1));
    });
  });
});

test.for([
  [start(' '), 'names no program'],
  [start('true', ', on port 65536'), 'a port is from'],
  [start('true', ', with environment A=b'), 'JSON object'],
  [start('true', env({ A: 1 })), 'JSON object'],
  [start('true', env({ 'A;b': '' })), 'name of a variable'],
  ['given the environment variable 1=b', 'name of a variable'],
  ['given the unset environment variable ../a', 'name of a variable'],
  ['when I set environment variable 1 to b', 'name of a variable'],
  ['when I remove empty directory ../a', 'outside'],
])('"%s" is refused', ([step, complaint]) => {
  const text = step.replace(/^\w+ /, '');
  const binding = builtInBindings(false).find(({ match }) => match(text));
  expect(() => binding.code(...Object.values(binding.match(text).groups))).toThrow(complaint);
});
