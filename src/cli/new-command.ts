import { reach } from '../files/paths.ts';
import { writeNewTest } from '../golden/new-test.ts';
import { UserError } from '../text/user-error.ts';
import { visibleLine } from '../text/visible.ts';
import { EXIT, print, warn, type Context } from './context.ts';
import { assign } from './options/assignment.ts';
import type { CommandLine } from './options/command-line.ts';
import { OPTIONS } from './options/table.ts';
import { test } from './test-command.ts';

export async function makeNew(
  name: string,
  { assignments, paths, afterDashes: command }: CommandLine,
  context: Context,
): Promise<number> {
  if (paths.length > command.length)
    throw new UserError(`--new takes no PATH; put the command after --, as in --new ${name} -- ${paths[0]}`);
  const script = writeNewTest(name, command);
  print(context, `wrote ${visibleLine(script)}\n`);
  if (command.length === 0) return EXIT.passed;
  const accept = assign(OPTIONS, 'accept', undefined, { directory: context.cwd });
  const status = await test({ assignments: [...assignments, accept], paths: [script], afterDashes: [] }, context);
  // Reading our input could hang, or take it from a loop that calls us.
  const [stem, input] = [script.replace(/\.script$/, ''), reach('/dev/stdin')];
  if ((input?.isFIFO() || input?.isFile()) && !reach(`${stem}.stdout`) && !reach(`${stem}.stdin`))
    warn(context, `the command printed nothing; if it needs input, put that into ${stem}.stdin and use --accept`);
  return status;
}
