import { spawn, spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, rmSync } from 'node:fs';
import { once } from 'node:events';

/** A runner that takes longer than this is so far behind that its first run will do. */
const TIMED_ONCE_S = 30;

const hasGnuTime = spawnSync('time', ['-f', '%M', 'true']).status === 0;

/**
 * Gives `{ median, min, max }` in seconds for each command. They take turns, so that a machine whose speed drifts is
 * equally unfair to all. One more round comes first, to warm the caches and to find `peakMiB` with GNU time.
 */
export async function measureInTurns(commands, { rounds, signal }) {
  const firsts = [];
  for (const command of commands) firsts.push(await firstRun(command, signal));
  const samples = firsts.map(({ seconds }) => (seconds > TIMED_ONCE_S ? [seconds] : []));
  for (let round = 0; round < rounds; round++) {
    for (const [index, command] of commands.entries()) {
      if (firsts[index].seconds <= TIMED_ONCE_S) samples[index].push((await run(command, signal)).seconds);
    }
  }
  return samples.map((times, index) => ({ ...summarise(times), peakMiB: firsts[index].peakMiB }));
}

async function firstRun(command, signal) {
  const timed = { ...command, program: 'time', args: ['-f', 'peak KiB %M', command.program, ...command.args] };
  const { seconds, output } = await run(hasGnuTime ? timed : command, signal);
  return { seconds, peakMiB: Number(/peak KiB (\d+)\n$/.exec(output)?.[1]) / 1024 };
}

async function run({ program, args, cwd, env, prints = '', status = 0 }, signal) {
  signal.throwIfAborted();
  // With NODE_EXTRA_CA_CERTS, Node parses certificates before it runs any code, which says nothing about a runner.
  const environment = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env };
  // A file, because reading a pipe would have us compete with the runner for a core.
  const log = openSync(`${cwd}.log`, 'wx');
  const started = performance.now();
  const child = spawn(program, args, { cwd, env: environment, signal, stdio: ['ignore', log, log] });
  const [code] = await once(child, 'exit');
  const seconds = (performance.now() - started) / 1000;
  closeSync(log);
  const output = readFileSync(`${cwd}.log`, 'utf8');
  rmSync(`${cwd}.log`);
  if (code !== status || !output.includes(prints)) {
    throw new Error(`${program} gave the wrong verdicts (exit code ${code}):\n${output.slice(-2000)}`);
  }
  return { seconds, output };
}

function summarise(samples) {
  const sorted = samples.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  return { median, min: sorted[0], max: sorted.at(-1) };
}
