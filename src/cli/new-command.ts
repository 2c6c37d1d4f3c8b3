import { dirname } from 'node:path';
import { statOrUndefined } from '../files/paths.ts';
import { writeNewTest } from '../golden/new-test.ts';
import { UserError } from '../text/user-error.ts';
import { visibleLine } from '../text/visible.ts';
import { EXIT, print, warn, type Context } from './context.ts';
import { newOptions } from './new-options.ts';
import { assign } from './options/assignment.ts';
import type { CommandLine } from './options/command-line.ts';
import { Layers } from './options/layers.ts';
import { checkStrictRecordsNothing } from './options/strict.ts';
import { OPTIONS } from './options/table.ts';
import { test } from './test-command.ts';

/** Writes a test, and records it if a command is given. Returns the exit status. */
export async function makeNew(
  name: string,
  { assignments, paths, afterDashes: command }: CommandLine,
  context: Context,
): Promise<number> {
  if (paths.length > command.length)
    throw new UserError(`--new takes no PATH; put the command after --, as in --new ${name} -- ${paths[0]}`);
  const stem = name.replace(/\.script$/, '');
  let nearest = dirname(stem);
  while (!statOrUndefined(nearest)?.isDirectory() && nearest !== dirname(nearest)) nearest = dirname(nearest);
  checkStrictRecordsNothing(new Layers(assignments, context.cwd).forDirectory(nearest));
  const { text, rest, withheld, warnings } = newOptions(assignments, `${stem}.options`, dirname(stem), context.cwd);
  for (const path of writeNewTest(name, command, text)) print(context, `wrote ${visibleLine(path)}\n`);
  for (const warning of warnings) warn(context, warning);
  if (command.length === 0) return EXIT.passed;
  const absolute = context.cwd === '/' ? undefined : command.find((word) => word.includes(`${context.cwd}/`));
  if (absolute) warn(context, `${stem}.script holds ${absolute}, which another checkout lacks; use a relative path`);
  const accept = assign(OPTIONS, 'accept', undefined, { directory: context.cwd });
  const status = await test(
    { assignments: [...rest, accept], paths: [`${stem}.script`], afterDashes: [] },
    { ...context, env: { ...context.env, ...withheld } },
  );
  // Reading our input could hang, or take it from a loop that calls us.
  const input = statOrUndefined('/dev/stdin');
  if ((input?.isFIFO() || (input?.isFile() && input.size > 0)) && !statOrUndefined(`${stem}.stdin`)) {
    const fact = statOrUndefined(`${stem}.stdout`)
      ? '--new does not read its standard input'
      : 'the command printed nothing';
    const subject = statOrUndefined(`${stem}.stdout`) ? 'the command' : 'it';
    warn(context, `${fact}; if ${subject} needs input, put that into ${stem}.stdin and use --accept`);
  }
  return status;
}
