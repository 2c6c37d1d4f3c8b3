import { resolve } from 'node:path';
import { programOf } from '../../run/attempt/subject.ts';
import type { AttemptContext } from '../../run/context.ts';
import type { Test } from '../../suite/plan.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { visibleLine } from '../../text/visible.ts';

/** What is printed before the shell opens: the command that runs the script, and how that differs from a real run. */
export function greeting(test: Test, place: AttemptContext, isTerminal: boolean): string {
  const { tty, transcript, against, hermetic } = test.settings;
  const notes = [
    tty && '--tty: here the script gets your terminal, and you press the keys.',
    transcript && '--transcript: here the script prints only its output, without the commands.',
    against !== undefined && '--against: $COMMAND is the program under test, and the reference is not run.',
    hermetic && '--hermetic: HOME is empty and TERM is dumb, for your shell too.',
    !isTerminal && 'Standard input is not a terminal, so the shell reads its commands from it.',
  ];
  return [
    `Debugging ${test.id}. To run its script:`,
    `  ${scriptCommand(test, place)}`,
    ...notes.filter((note) => typeof note === 'string'),
    'Leave the shell to run the teardowns and clean up.',
  ]
    .map((line) => `${visibleLine(line)}\n`)
    .join('');
}

function scriptCommand({ subject, stdin, settings }: Test, place: AttemptContext): string {
  const { file, argv } = programOf(subject, place);
  const words = [file.includes('/') ? file : `./${file}`, ...argv.slice(1)].map(shellQuote).join(' ');
  if (stdin !== undefined) return `${words} < ${shellQuote(resolve(place.srcDir, stdin))}`;
  return settings.tty ? words : `${words} < /dev/null`;
}
