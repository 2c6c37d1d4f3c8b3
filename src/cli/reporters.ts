import type { Commands } from '../report/commands.ts';
import { paletteFor } from '../report/console/palette.ts';
import { consoleReporter } from '../report/console/reporter.ts';
import { warningReporter } from '../report/console/warnings.ts';
import type { Output } from '../report/output.ts';
import type { Listener } from '../run/events.ts';
import { UserError } from '../text/user-error.ts';
import { Channel } from './channel.ts';
import type { Context } from './context.ts';
import { FailureMemory } from './failure-memory.ts';
import type { Settings } from './options/settings.ts';

export interface Reporters {
  readonly listener: Listener;
  readonly stopProgress: () => void;
  /** Throws if a report could not be written whole. */
  readonly close: () => void;
}

/** Opens every report that the settings ask for. A file that can't be written is an error now, before any test runs. */
export async function openReporters(settings: Settings, context: Context, commands: Commands): Promise<Reporters> {
  const files: Channel[] = [];
  const open = (path: string, flags: 'w' | 'a'): Channel => {
    const channel = Channel.toFile(path, flags);
    files.push(channel);
    return channel;
  };
  const listeners: Listener[] = [new FailureMemory(context.env).listener()];

  const onTerminal = await context.stdout.isTerminal();
  let above = (output: Output): Output => output;
  let stopProgress = (): void => {};
  if (onTerminal && context.env.TERM !== 'dumb' && !settings.quiet) {
    const { Progress } = await import('../report/console/progress.ts');
    const progress = new Progress(context.stdout, () => process.stdout.columns || 80);
    above = (output) => progress.above(output);
    stopProgress = () => progress.stop();
    listeners.push(progress.take);
  }

  const main = settings.output === undefined ? above(context.stdout) : open(settings.output, 'w');
  const palette = await paletteFor(wantsColour(settings.color, context, onTerminal && settings.output === undefined));
  const verbosity = settings.quiet ? 'quiet' : settings.verbose ? 'verbose' : 'normal';
  listeners.push(
    warningReporter(above(context.stderr), context.program),
    consoleReporter(main, { palette, verbosity, commands }),
  );
  if (settings.timings) listeners.push((await import('../report/console/timings.ts')).timingsReporter(main));
  if (settings.log !== undefined && settings.log !== 'none') {
    const log = settings.log === 'stderr' ? above(context.stderr) : open(settings.log, 'a');
    listeners.push(consoleReporter(log, { palette: await paletteFor(false), verbosity: 'verbose', commands }));
  }

  return {
    listener: (event) => listeners.forEach((listener) => listener(event)),
    stopProgress,
    close() {
      for (const { breakage } of files) if (breakage?.kind === 'error') throw new UserError(breakage.message);
    },
  };
}

export function wantsColour(when: Settings['color'], { env }: Context, onTerminal: boolean): boolean {
  if (when !== 'auto') return when === 'always';
  if (env.NO_COLOR) return false;
  if (env.FORCE_COLOR) return env.FORCE_COLOR !== '0' && env.FORCE_COLOR !== 'false';
  return onTerminal && env.TERM !== 'dumb';
}
