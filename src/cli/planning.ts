import { reach } from '../files/paths.ts';
import { Discovery, needsCommand } from '../suite/discover.ts';
import type { Plan } from '../suite/plan.ts';
import { selectByGlobs } from '../suite/select.ts';
import { UserError } from '../text/user-error.ts';
import { visibleLine } from '../text/visible.ts';
import type { Context } from './context.ts';
import type { CommandLine } from './options/command-line.ts';
import { Layers } from './options/layers.ts';
import type { Settings } from './options/settings.ts';

const DEFAULT_PATH = 'tests';

/** What is under the PATHs, and the settings of the run, which the options files there have a say in. */
export interface Survey {
  readonly paths: readonly string[];
  readonly discovery: Discovery;
  readonly settings: Settings;
}

export async function survey({ assignments, paths: given }: CommandLine, context: Context): Promise<Survey> {
  if (given.length === 0 && !reach(DEFAULT_PATH)) {
    throw new UserError(`no PATH was given, and there is no directory "${DEFAULT_PATH}" here (see --help)`);
  }
  const paths = given.length > 0 ? given : [DEFAULT_PATH];
  const source = new Layers(assignments, context.cwd);
  const discovery = await Discovery.of(paths, { cwd: context.cwd, source, warn: (message) => warn(context, message) });
  return { paths, discovery, settings: source.forRun() };
}

/** Selects and orders the tests. */
export async function makePlan({ paths, discovery, settings }: Survey): Promise<Plan> {
  if (discovery.unrunnable[0] !== undefined) throw new UserError(needsCommand(discovery.unrunnable[0]));
  const named = discovery.tests.filter((test) => discovery.named.has(test));
  const { selected, complaints } = await selectByGlobs(named, settings.tests);
  if (named.length === 0) complaints.unshift(`no tests found in ${paths.join(', ')}: a test is a file NAME.script`);
  if (complaints[0] !== undefined && !settings.allowEmpty) throw new UserError(complaints[0]);
  return { tests: selected };
}

export function warn({ stderr, program }: Context, message: string): void {
  stderr.write(`${program}: warning: ${visibleLine(message)}\n`);
}
