// node bench/terminal.js [--rounds N]: a prompt with ten exchanges, under cmdtest, pexpect and tmux.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { measureInTurns } from './measure.js';
import { ratioTable } from './table.js';

const NUMBERS = Array.from({ length: 10 }, (_, index) => index + 1);
const each = (text) => NUMBERS.map(text).join('');
const FILES = {
  'ask.script': `for n in ${NUMBERS.join(' ')}; do printf "Word $n? "; read word; echo "got $word"; done\n`,
  'ask.keys': each((n) => `wait Word ${n}?\nenter w${n}\n`),
  'ask.stdout': each((n) => `Word ${n}? w${n}\ngot w${n}\n`),
  'drive.py': `import pexpect, sys
child = pexpect.spawn('sh', ['t/ask.script'], encoding='utf8')
if 'eager' in sys.argv:
    child.delaybeforesend = None
seen = ''
for n in range(1, ${NUMBERS.length + 1}):
    child.expect_exact(f'Word {n}? ')
    seen += child.before + child.after
    child.sendline(f'w{n}')
seen += child.read()
sys.exit(seen.replace('\\r', '') != open('t/ask.stdout').read())
`,
  // It polls without sleeping, which is tmux at its fastest.
  'drive.sh': `t() { tmux -f /dev/null -S socket "$@"; }
shows() { while screen=$(t capture-pane -p) || exit; do case $screen in *"$1"*) return; esac; done; }
trap 't kill-server; rm -f socket' EXIT
trap 'exit 1' INT TERM
t new-session -d -x 80 -y 24 sh -c 'sh t/ask.script; read end'
${each((n) => `shows 'Word ${n}?'; t send-keys w${n} Enter\n`)}shows 'got w${NUMBERS.length}'
[ "$screen" = "$(cat t/ask.stdout)" ]
`,
};

// Debian's python3-pexpect is for the system's Python, which need not be the first on PATH.
const pexpect = { baseline: true, program: '/usr/bin/python3', probe: ['/usr/bin/python3', '-c', 'import pexpect'] };
const cmdtest = fileURLToPath(new URL('../bin/cmdtest.cjs', import.meta.url));
const RUNNERS = [
  { name: 'cmdtest', program: process.execPath, args: [cmdtest, '--tty', 't'], prints: '1/1 tests OK' },
  { name: 'pexpect', ...pexpect, args: ['t/drive.py'] },
  // By default pexpect sleeps for 50 ms before it sends anything.
  { name: 'pexpect, no delay', ...pexpect, args: ['t/drive.py', 'eager'] },
  { name: 'tmux', baseline: true, program: 'sh', args: ['t/drive.sh'], probe: ['tmux', '-V'] },
];

const { values } = parseArgs({ options: { rounds: { type: 'string', default: '5' } } });
if (!/^[1-9]\d*$/.test(values.rounds)) throw new Error(`--rounds takes a positive integer, not ${values.rounds}`);
const interrupt = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => interrupt.abort());
const scratch = mkdtempSync(join(tmpdir(), 'cmdtest-bench-'));
try {
  const commands = RUNNERS.filter(isPresent).map(prepare);
  const measured = await measureInTurns(commands, { rounds: Number(values.rounds), signal: interrupt.signal });
  console.log(ratioTable(commands.map((command, index) => ({ ...command, ...measured[index] }))));
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

function isPresent({ name, probe }) {
  const present = !probe || spawnSync(probe[0], probe.slice(1)).status === 0;
  if (!present) console.log(`Leaving out ${name}: it is not installed.`);
  return present;
}

function prepare(runner) {
  const cwd = mkdtempSync(join(scratch, 'runner-'));
  mkdirSync(join(cwd, 't'));
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, 't', name), text);
  return { ...runner, cwd, env: { XDG_CACHE_HOME: scratch } };
}
