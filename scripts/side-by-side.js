// Runs the shell commands in its arguments, one for each core at a time, and fails if any of them does.
// The first, which should be the longest, prints as it goes. The output of the others follows, each in one piece.
import { spawn } from 'node:child_process';
import { availableParallelism } from 'node:os';

const commands = process.argv.slice(2);
const waiting = [...commands.entries()];
const results = [];

await Promise.all(Array.from({ length: availableParallelism() }, work));

for (const { command, output } of results) {
  if (output.length > 0) process.stdout.write(Buffer.concat([Buffer.from(`\n$ ${command}\n`), output]));
}
console.log();
for (const { command, passed, seconds } of results) {
  console.log(`${passed ? 'ok    ' : 'FAILED'} ${seconds.toFixed(0).padStart(4)} s  ${command}`);
}
if (!results.every(({ passed }) => passed)) process.exitCode = 1;

async function work() {
  while (waiting.length > 0) {
    const [index, command] = waiting.shift();
    results[index] = await run(command, index === 0 ? 'inherit' : 'pipe');
  }
}

function run(command, stream) {
  const start = performance.now();
  const child = spawn(command, { shell: true, stdio: ['ignore', stream, stream] });
  const chunks = [];
  for (const pipe of [child.stdout, child.stderr]) pipe?.on('data', (chunk) => chunks.push(chunk));
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code) => {
      const seconds = (performance.now() - start) / 1000;
      resolve({ command, passed: code === 0, output: Buffer.concat(chunks), seconds });
    });
  });
}
