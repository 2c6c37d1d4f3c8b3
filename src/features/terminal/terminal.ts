import { NOTHING, readLimited } from '../../files/content.ts';
import { waitFor } from '../../process/deadline.ts';
import { commandWords, type Program } from '../../process/program.ts';
import type { Ending } from '../../process/scope.ts';
import { LATE_OUTPUT_MS, type Attachment } from '../../run/attempt/attachment.ts';
import { programOf } from '../../run/attempt/subject.ts';
import { runIn } from '../../run/context.ts';
import { keysFileOf } from '../../suite/keys.ts';
import { formatSeconds, MIB } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { KeyDriver } from './key-driver.ts';
import { parseKeysFile } from './keys-file.ts';
import { Pty } from './pty.ts';
import { Relay } from './relay.ts';
import type { TerminalSettings } from './size.ts';

const KEYS_LIMIT = MIB;

/** `--tty`: the script runs on a pseudo-terminal, someone presses the keys of `foo.keys`, and its output is the screen. */
export function onTerminal(terminal: TerminalSettings): Attachment {
  return async (test, place, marked) => {
    const { settings } = test;
    const { scratch } = place.ledger;
    const keys = keysFileOf(test);
    const actions = keys === undefined ? [] : parseKeysFile(readLimited(keys, KEYS_LIMIT), keys);
    const pty = await Pty.open(terminal);
    const sent = scratch.capture('its output', Infinity);
    const relay = new Relay(pty, terminal, settings.maxOutput, sent, marked?.mark);
    const person = new KeyDriver(relay, pty);
    const stopper = new AbortController();
    const stop = (trouble: string): void => stopper.abort({ kind: 'cut-short', reason: trouble } satisfies Ending);
    const pumping = setInterval(() => {
      relay.pump();
      if (relay.trouble !== undefined) stop(relay.trouble);
    }, 1);
    let isOpen = true;
    const close = (): void => {
      clearInterval(pumping);
      if (isOpen) pty.close();
      [isOpen, relay.isClosed, person.hasEnded] = [false, true, true];
    };

    let ending: Ending;
    const performance = person.perform(actions).catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      stop(`${person.current?.place}: ${error.message}`);
    });
    try {
      const chosen = new Set(settings.env.map(({ name }) => name));
      const program = marked?.program(pty.path) ?? programOf(test.subject, place);
      const stdin = test.stdin && scratch.copyOf(test.stdin);
      const unset = ['COLUMNS', 'LINES'].filter((name) => !chosen.has(name));
      const errors = scratch.capture('its output', settings.maxOutput);
      ({ ending } = await runIn(place, attached(program, pty.path, stdin !== undefined, unset), [errors], {
        stdin,
        env: chosen.has('TERM') ? undefined : { TERM: 'xterm-256color' },
        stopper: stopper.signal,
        isWatched: true,
      }));
      if (errors.content().length > 0)
        throw new UserError(
          `--tty cannot attach the terminal: ${place.temporaryPaths.excerpt(errors.content()).toString().trim()}`,
        );

      const [stuckAt, hasUnreadKeys] = [person.current, relay.hasUnreadKeys];
      pty.letGo();
      await waitFor(() => (relay.pump(), relay.isClosed), LATE_OUTPUT_MS);
      person.hasEnded = true;
      await performance;
      if (hasUnreadKeys && person.lastInput)
        stop(`${person.lastInput.place}: the program ended without reading all its input`);
      const reached = stuckAt ?? actions.at(-1);
      if (ending.kind === 'timed-out' && reached) {
        const trouble = `${reached.place}: timed out after ${formatSeconds(ending.afterMs)}${stuckAt ? '' : ', with no keys left'}`;
        ending = { kind: 'cut-short', reason: trouble };
      } else if (ending.kind === 'exited' && stopper.signal.aborted) ending = stopper.signal.reason as Ending;
    } catch (error) {
      close();
      throw error;
    }

    return {
      ending,
      printed() {
        relay.pump();
        const { trouble } = relay;
        return {
          ending: trouble === undefined ? ending : { kind: 'cut-short', reason: trouble },
          stdout: Buffer.from(relay.text()),
          stderr: NOTHING,
          sent: sent.content(),
        };
      },
      // A process that is still there gets a hang-up, as when a window is closed.
      stopListening: close,
      printedLate: () => undefined,
      discard: close,
    };
  };
}

/** The first terminal that the leader of a session opens becomes its controlling one. Node can't do that for a child. */
function attached(program: Program, terminal: string, hasInput: boolean, unset: readonly string[]): Program {
  const redirections = hasInput ? '1<>"$0" 2>&1' : '0<>"$0" >&0 2>&0';
  const script = `exec ${redirections}; ${unset.map((name) => `unset ${name}; `).join('')}exec "$@"`;
  return { file: '/bin/sh', argv: ['sh', '-c', script, terminal, ...commandWords(program)] };
}
