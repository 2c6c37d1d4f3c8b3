import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';

/**
 * Gives `{ median, min, max }` in seconds for each command. They take turns, so that a machine whose speed drifts is
 * equally unfair to all. One more round comes first to warm the caches, and is not counted.
 */
export async function measureInTurns(commands, { rounds, signal }) {
  const samples = commands.map(() => []);
  for (const command of commands) await time(command, signal);
  for (let round = 0; round < rounds; round++) {
    for (const [index, command] of commands.entries()) samples[index].push(await time(command, signal));
  }
  return samples.map(summarise);
}

async function time({ program, args, cwd, env, prints = '' }, signal) {
  signal.throwIfAborted();
  // With NODE_EXTRA_CA_CERTS, Node parses certificates before it runs any code, which says nothing about a runner.
  const environment = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env };
  const started = performance.now();
  const child = spawn(program, args, { cwd, env: environment, signal, stdio: ['ignore', 'pipe', 'pipe'] });
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  const seconds = (performance.now() - started) / 1000;
  if (code !== 0 || !stdout.includes(prints)) {
    throw new Error(`${program} did not pass its tests (exit code ${code}):\n${(stdout + stderr).slice(-2000)}`);
  }
  return seconds;
}

function summarise(samples) {
  const sorted = samples.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  return { median, min: sorted[0], max: sorted.at(-1) };
}
