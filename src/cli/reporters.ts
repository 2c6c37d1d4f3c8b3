// Opens the console report and the report files that the settings ask for.
import { resolve } from 'node:path';
import { isSameFile, statOrUndefined } from '../files/paths.ts';
import { paletteFor } from '../report/console/palette.ts';
import { Progress } from '../report/console/progress.ts';
import { consoleReporter, noticeReporter, timingsReporter } from '../report/console/reporter.ts';
import type { Reporter, RunInfo, Writer } from '../report/events.ts';
import { FORMATS } from '../report/formats.ts';
import { UserError } from '../text/user-error.ts';
import { Channel } from './channel.ts';
import type { Context } from './context.ts';
import type { Settings } from './options/settings.ts';

interface Reporters {
  readonly report: Reporter;
  /** Prints a line for a person who is watching. Undefined without a terminal, and under -q. */
  readonly hint: ((message: string) => void) | undefined;
  readonly stopProgress: () => void;
  /** Throws if a report could not be written whole. */
  readonly close: () => void;
}

/** Opens every report that the settings ask for. A file that can't be written is an error now, before any test runs. */
export async function openReporters(
  settings: Settings,
  context: Context,
  ofRun: Pick<RunInfo, 'shard' | 'patch'> = {},
): Promise<Reporters> {
  const reports = distinctReports(settings);
  const earlyNotices = context.violations.notices();
  const files: Channel[] = [];
  const open = (path: string, flags: 'w' | 'a'): Channel => {
    const isShared = isStepSummary(path, context);
    const file = Channel.toFile(path, isShared ? 'a' : flags);
    // The existing text may end in mid-line, or in a Markdown block that would swallow our heading.
    if (isShared && statOrUndefined(path)?.size) file.write('\n\n');
    files.push(file);
    return file;
  };

  const onTerminal = await context.stdout.isTerminal();
  const showsProgress = onTerminal && context.env.TERM !== 'dumb' && !settings.quiet;
  const progress = showsProgress ? new Progress(context.stdout, () => process.stdout.columns || 80) : undefined;
  const [stdout, stderr] = [
    progress?.above(context.stdout) ?? context.stdout,
    progress?.above(context.stderr) ?? context.stderr,
  ];
  const reporters = [
    ...(progress ? [progress.report] : []),
    noticeReporter(stderr, context.program, settings.quiet),
    context.violations.report,
  ];

  const main: Writer = settings.output === undefined ? stdout : open(settings.output, 'w');
  if (settings.output !== undefined || reports.every(({ file }) => file !== undefined)) {
    const palette = await paletteFor(wantsColour(settings.color, context, onTerminal && settings.output === undefined));
    reporters.push(
      consoleReporter(main, {
        palette,
        verbosity: settings.quiet ? 'quiet' : settings.verbose ? 'verbose' : 'normal',
        hidesDigest: settings.review,
      }),
    );
    if (settings.timings) reporters.push(timingsReporter(main));
  }
  if (settings.log !== undefined && settings.log !== 'none') {
    const log = settings.log === 'stderr' ? stderr : open(settings.log, 'a');
    reporters.push(consoleReporter(log, { palette: await paletteFor(false), verbosity: 'verbose' }));
  }
  for (const { format, file } of reports) {
    const info = { cwd: context.cwd, workspace: context.env.GITHUB_WORKSPACE, ...ofRun };
    const reporter = (await FORMATS[format]())(file === undefined ? stdout : open(file, 'w'), info);
    reporters.push((event) => {
      reporter(event);
      // These are from discovery and planning. They have been printed already, but the report must hold them too.
      if (event.kind === 'run-started') earlyNotices.forEach(reporter);
    });
  }

  // Several tests can give the same warning or note.
  const given = new Set(earlyNotices.map(({ message }) => message));
  return {
    report(event) {
      if ('message' in event && given.has(event.message)) return;
      if ('message' in event) given.add(event.message);
      for (const reporter of reporters) reporter(event);
    },
    hint: onTerminal && !settings.quiet ? (message) => stderr.write(`${context.program}: ${message}\n`) : undefined,
    stopProgress: () => progress?.stop(),
    close: () => files.forEach((file) => file.close()),
  };
}

/** Whether this is the step summary of GitHub Actions, a file to which every command of a step appends. */
export function isStepSummary(path: string, { env, cwd }: Context): boolean {
  if (!env.GITHUB_STEP_SUMMARY) return false;
  const summary = resolve(cwd, env.GITHUB_STEP_SUMMARY);
  const file = statOrUndefined(summary);
  return path === summary || (file !== undefined && isSameFile(file, statOrUndefined(path)));
}

export function reportFiles({ reports, output }: Pick<Settings, 'reports' | 'output'>): string[] {
  return [output, ...reports.map(({ file }) => file)].filter((path) => path !== undefined);
}

export function wantsColour(when: Settings['color'], { env }: Context, onTerminal: boolean): boolean {
  if (when !== 'auto') return when === 'always';
  if (env.NO_COLOR) return false;
  if (env.FORCE_COLOR) return env.FORCE_COLOR !== '0' && env.FORCE_COLOR !== 'false';
  return onTerminal && env.TERM !== 'dumb';
}

/** Drops repeated requests. Throws if two formats have the same destination, where they would garble each other. */
function distinctReports({ reports, output }: Settings): Settings['reports'] {
  const byFile = new Map<string | undefined, Settings['reports'][number]>();
  for (const report of reports) {
    const otherFormat =
      report.file !== undefined && report.file === output
        ? 'console'
        : (byFile.get(report.file)?.format ?? report.format);
    if (otherFormat !== report.format) {
      throw new UserError(
        `the ${otherFormat} and ${report.format} reports cannot both go to ${report.file ?? 'standard output'}; use --report ${report.format}=FILE`,
      );
    }
    byFile.set(report.file, report);
  }
  return [...byFile.values()];
}
