import { writeSync } from 'node:fs';
import { reasonOf } from '../../files/errors.ts';
import { compareContent } from './content.ts';
import { closeContext, fillBlock, fillStep, openContext } from './context.ts';
import { checkAge, checkMetadata, remember } from './metadata.ts';
import { awaitPort, checkPortIsFree } from './port.ts';
import { checkSpace } from './space.ts';
import { runFor } from './time-limited.ts';

// The entry point of check.cjs, which goes into each test directory that needs what sh can't do exactly.
// A command that finds fault throws, and the message becomes part of the step's report.

const COMMANDS: Record<string, (...words: string[]) => void | Promise<void>> = {
  output: (path = '', ...words) => compareContent(path, 'the output', words),
  file: (path = '', ...words) => compareContent(path, undefined, words),
  remember,
  metadata: checkMetadata,
  age: checkAge,
  space: checkSpace,
  'port-is-free': checkPortIsFree,
  'await-port': awaitPort,
  'open-context': openContext,
  'close-context': closeContext,
  'fill-step': fillStep,
  'fill-block': fillBlock,
  'run-for': runFor,
};

async function main([name = '', ...words]: string[]): Promise<void> {
  const command = COMMANDS[name];
  if (!command) throw new Error(`unknown command "${name}"; there are: ${Object.keys(COMMANDS).join(', ')}`);
  await command(...words);
}

main(process.argv.slice(2)).catch((error: unknown) => {
  writeSync(2, `${reasonOf(error)}\n`);
  process.exitCode = 1;
});
