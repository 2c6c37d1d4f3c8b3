import { editsIn } from '../../compare/diff-sections.ts';
import { NOTHING } from '../../files/content.ts';
import { now, waitFor } from '../../process/deadline.ts';
import { commandWords, type Program } from '../../process/program.ts';
import type { Ending } from '../../process/scope.ts';
import { programOf } from '../../run/attempt/program.ts';
import { LATE_OUTPUT_MS, type ExitedScript, type MarkedProgram } from '../../run/attempt/runner.ts';
import { runIn, type AttemptContext } from '../../run/context.ts';
import type { Feature } from '../../run/feature.ts';
import type { Test } from '../../suite/plan.ts';
import { timeoutOf } from '../../suite/settings.ts';
import { formatSeconds } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { KeyDriver } from './key-driver.ts';
import { readKeysFile } from './keys-file.ts';
import { Pty } from './pty.ts';
import { Relay } from './relay.ts';
import type { TerminalSettings } from './size.ts';
import { screensAround, styleChanges } from './style-changes.ts';

/** The screen gets at least this long to show the last of the output, even after a timeout. */
const CATCH_UP_MS = 500;
const NO_COLOURED_BLANKS = 'the coloured blanks at the ends of its lines are not checked; --accept records them';
const UNKNOWN_IF_READ =
  'on this system, cmdtest cannot tell whether the program read these keys; add a wait line for its response';

export const terminal: Feature = {
  scriptRunner: () => onTerminal,
  explain(failure, { settings }) {
    const { part, compared, difference } = failure;
    if (!settings.tty?.color || part !== 'stdout' || !compared) return failure;
    const explanation = styleChanges(editsIn(difference.sections)) ?? difference.explanation;
    return {
      ...failure,
      difference: { ...difference, explanation, screens: screensAround(compared, difference.line) },
    };
  },
};

async function onTerminal(test: Test, context: AttemptContext, marked?: MarkedProgram): Promise<ExitedScript> {
  const { settings } = test;
  const { scratch } = context;
  const size = settings.tty as TerminalSettings;
  const { keys } = test.featureFiles;
  const actions = keys === undefined ? [] : readKeysFile(keys);
  const pty = await Pty.open(size);
  const sent = scratch.capture('its output', Infinity);
  const relay = new Relay(pty, size, settings.maxOutput, sent, marked?.mark);
  const driver = new KeyDriver(relay, pty, settings.timeoutMs);
  const stopper = new AbortController();
  const stop = (reason: string): void => stopper.abort({ kind: 'cut-short', reason } satisfies Ending);
  const pumping = setInterval(() => {
    relay.pump();
    if (relay.error !== undefined) stop(relay.error);
  }, 1);
  let isOpen = true;
  const close = (): void => {
    clearInterval(pumping);
    relay.screen.stop();
    if (isOpen) pty.close();
    [isOpen, relay.isClosed, driver.hasEnded] = [false, true, true];
  };

  let ending: Ending;
  let program: Program;
  const deadline = now() + (timeoutOf(settings) || Infinity);
  /** Waits until the screen shows all that has been read. That counts towards the timeout, and a signal ends it. */
  const catchUp = async (): Promise<void> => {
    const { screen } = relay;
    const { written } = screen;
    const timeLeft = Math.max(ending.kind === 'exited' ? deadline - now() : 0, CATCH_UP_MS);
    await waitFor(() => screen.shown >= written || context.scope.interrupted, timeLeft);
    if (screen.shown >= written) return;
    screen.stop();
    if (ending.kind !== 'exited') return;
    ending = context.scope.interrupted ? { kind: 'interrupted' } : { kind: 'timed-out', afterMs: timeoutOf(settings) };
  };
  const typing = driver.perform(actions).catch((error: unknown) => {
    if (!(error instanceof UserError)) throw error;
    stop(`${driver.current?.location}: ${error.message}`);
  });
  try {
    const chosen = new Set(settings.env.map(({ name }) => name));
    program = marked?.program(pty.path) ?? programOf(test.subject, context);
    const stdin = test.stdin && scratch.copyOf(test.stdin);
    const unset = ['COLUMNS', 'LINES'].filter((name) => !chosen.has(name));
    const errors = scratch.capture('its output', settings.maxOutput);
    ({ ending } = await runIn(context, attached(program, pty.path, stdin !== undefined, unset), [errors], {
      stdin,
      env: chosen.has('TERM') ? undefined : { TERM: 'xterm-256color' },
      stopper: stopper.signal,
      needsFastTimers: true,
    }));
    if (errors.content().length > 0)
      throw new UserError(
        `--tty cannot attach the terminal: ${context.temporaryPaths.excerpt(errors.content()).toString().trim()}`,
      );

    const [stuckAt, hasUnreadKeys] = [driver.current, relay.hasUnreadKeys];
    pty.closeSlave();
    relay.readAhead();
    await waitFor(() => (relay.pump(), relay.isClosed), LATE_OUTPUT_MS);
    await catchUp();
    driver.hasEnded = true;
    await typing;
    if (hasUnreadKeys && driver.lastInput)
      stop(`${driver.lastInput.location}: the program ended without reading all its input`);
    if (
      hasUnreadKeys === undefined &&
      driver.lastInput &&
      !actions.slice(actions.indexOf(driver.lastInput)).some(({ kind }) => kind === 'wait')
    )
      context.log.note(`${driver.lastInput.location}: ${UNKNOWN_IF_READ}`);
    const reached = stuckAt ?? actions.at(-1);
    if (ending.kind === 'timed-out' && reached) {
      const reason = `${reached.location}: timed out after ${formatSeconds(ending.afterMs)}${stuckAt ? '' : ', with no keys left'}`;
      ending = { kind: 'cut-short', reason };
    } else if (ending.kind === 'exited' && stopper.signal.aborted) ending = stopper.signal.reason as Ending;
  } catch (error) {
    close();
    throw error;
  }

  return {
    program,
    ending,
    async printed() {
      relay.pump();
      await catchUp();
      // A full scrollback takes seconds to read, and an interrupted test is not judged.
      const { text, trimmed } = ending.kind === 'interrupted' ? relay.screen.visibleText() : relay.text();
      const reason = relay.error;
      return {
        ending: reason === undefined ? ending : { kind: 'cut-short', reason },
        stdout: Buffer.from(text),
        older: trimmed === text ? undefined : { stdout: Buffer.from(trimmed), note: NO_COLOURED_BLANKS },
        stderr: NOTHING,
        sent: sent.content(),
      };
    },
    // A process that is still there gets a hang-up, as when a window is closed.
    stopListening: close,
    printedLate: () => undefined,
    discard: close,
  };
}

/** Node can't give a child a controlling terminal. So a shell opens it: as a session leader, it gets the first that it opens. */
function attached(program: Program, terminal: string, hasInput: boolean, unset: readonly string[]): Program {
  const redirections = hasInput ? '1<>"$0" 2>&1' : '0<>"$0" >&0 2>&0';
  const script = `exec ${redirections}; ${unset.map((name) => `unset ${name}; `).join('')}exec "$@"`;
  return { file: '/bin/sh', argv: ['sh', '-c', script, terminal, ...commandWords(program)] };
}
