import { expect, test } from 'vitest';
import { runDoc } from '../support/documents.ts';
import { sandbox } from '../support/sandbox.ts';

const TIMED = "printf 'a 1s 200ms\\nb 1,234ms\\nc 1\\033[0mms\\n'";
const OLD = 'a <duration> <duration>\nb 1,<duration>\nc 1\x1b[0mms\n';

test('what expects the masks of 1.1.0 passes in silence', async () => {
  const box = sandbox({
    't/.cmdtestrc': '--mask duration\n',
    't/tree.script': `${TIMED} >"$DATADIR/f"`,
    't/tree.after/f': OLD,
    't/named.script': `${TIMED}; echo "$COMMONDIR"`,
    't/named.stdout': `${OLD}$COMMONDIR\n`,
    't/filter.script': TIMED,
    't/filter.options': '--filter grep -c "1,<duration>"\n',
    't/filter.stdout': '1\n',
    't/verify.script': TIMED,
    't/verify.verify': 'grep -q "<duration> <duration>"',
  });
  expect(await box.run(['t', '--strict'])).toMatchObject({ code: 0, stderr: '' });
});

test.for([
  ['a.t', '  $ echo 1h 2m\n  <duration> 2m\n  $ echo 1s200ms\n  \\d+s\\d+ms (re)\n'],
  ['a.md', '```console\n$ echo 1h 2m\n<duration> 2m\n$ echo 1h 3m\n<duration>\n```\n'],
])('so does %s', async ([name, text]) => {
  const box = sandbox({ [name]: text });
  expect(await runDoc(box, [name, '--mask', 'duration', '--strict'])).toMatchObject({
    code: 0,
    stderr: '',
  });
});
