import { dirname } from 'node:path';
import { formatExitCode } from '../../compare/exit-code.ts';
import { faultFrom, type Failure } from '../../judge/failure.ts';
import { now, pause } from '../../process/deadline.ts';
import { shellCommand } from '../../process/program.ts';
import type { Ending, Finished } from '../../process/scope.ts';
import { keepingCode, verdictIn } from '../../run/attempt/wrapped-server.ts';
import { runIn, type AttemptContext } from '../../run/context.ts';
import type { Obstacle } from '../../run/hooks.ts';
import { isListening, reservePort } from './ports.ts';

const PATIENCE_MS = 30_000;
/** What stands before a port in output. The last is curl's. */
const LEADS = ['127.0.0.1:', 'localhost:', '[::1]:', ' port '];
const STOPPED: Ending = { kind: 'interrupted' };

/** The server of one attempt, from the choice of its port to the end of the attempt. */
export class Server {
  /** The attempt's place, with `$PORT`. */
  readonly place: AttemptContext;
  /** Whether it has broken the test. What it left running then needs no message of its own. */
  hasFailed = false;
  readonly release: () => void;
  readonly #command: string;
  readonly #port: number;
  /** Where its exit code goes, under --wrap. */
  readonly #codeFile: string | undefined;
  readonly #stopper = new AbortController();
  #running: Promise<Finished | Failure> | undefined;
  #hasEnded = false;

  /** A PORT from --env is kept. */
  static async reserve(command: string, place: AttemptContext): Promise<Server> {
    const chosen = place.settings.env.some(({ name }) => name === 'PORT') ? Number(place.env.own.PORT) : NaN;
    const { port, release } = chosen > 0 ? { port: chosen, release() {} } : await reservePort();
    return new Server(command, place, port, release);
  }

  private constructor(command: string, place: AttemptContext, port: number, release: () => void) {
    [this.#command, this.#port, this.release] = [command, port, release];
    this.#codeFile = place.settings.wrap && `${dirname(place.dataDir)}/server-${port}`;
    const names = Object.fromEntries(LEADS.map((lead) => [`${lead}${port}`, `${lead}$PORT`]));
    // A shorter one was chosen, and could be the start of another.
    const temporaryPaths = port > 9999 ? place.temporaryPaths.with(names) : place.temporaryPaths;
    this.place = { ...place, temporaryPaths, env: { ...place.env, own: { ...place.env.own, PORT: String(port) } } };
  }

  /** Resolves once its port answers, or with why it never will. */
  async start(): Promise<Obstacle | undefined> {
    const { place } = this;
    if (await isListening(this.#port, place.scope.netDirectory))
      return this.#obstacle(`something else is listening on port ${this.#port} before the server has started`);
    const output = place.ledger.scratch.capture('its output', 0);
    output.seal();
    place.logs.push({ source: 'the server', capture: output });
    const extras = { stopper: this.#stopper.signal, timeoutMs: 0 };
    const program = this.#codeFile ? keepingCode(this.#command, this.#codeFile) : shellCommand(this.#command);
    this.#running = runIn(place, program, [output], extras)
      .catch(faultFrom)
      .finally(() => (this.#hasEnded = true));

    const started = now();
    // Each look costs the kernel milliseconds, so a slow server is asked less often.
    for (let waitMs = 2; ; waitMs = Math.min(waitMs * 1.5, Math.max(40, (now() - started) / 20))) {
      await pause(waitMs);
      const [hadEnded, answers] = [this.#hasEnded, await isListening(this.#port, place.scope.netDirectory)];
      if (hadEnded) return { kind: 'failure', failure: await this.#earlyEnd('before the script began') };
      if (answers) return undefined;
      if (now() < started + PATIENCE_MS) continue;
      await this.#stop();
      return this.#obstacle(`the server did not listen on $PORT in ${PATIENCE_MS / 1000} s`);
    }
  }

  /** Stops it, unless it has failed already. */
  async stop(): Promise<Failure[]> {
    if (!this.#running || this.hasFailed) return [];
    const { ledger } = this.place;
    const finished = await this.#stop();
    if (!finished || 'kind' in finished || finished.ending.kind === 'exited')
      return [await this.#earlyEnd('before the test did')];
    if (finished.wasKilled)
      ledger.emit({ kind: 'warning', message: `${ledger.owner.id}: the server ignored SIGTERM, and was killed` });
    return this.#codeFile && !finished.wasKilled && !this.place.scope.interrupted ? verdictIn(this.#codeFile) : [];
  }

  #stop(): Promise<Finished | Failure> | undefined {
    this.#stopper.abort(STOPPED);
    return this.#running;
  }

  async #earlyEnd(when: string): Promise<Failure> {
    this.hasFailed = true;
    const finished = await this.#running;
    if (finished && 'kind' in finished) return finished;
    const ending = finished?.ending ?? STOPPED;
    if (ending.kind !== 'exited') return { kind: 'hook', hook: 'the server', ending, output: Buffer.alloc(0) };
    const advice = ending.code === 0 ? '; it must stay in the foreground' : '';
    return {
      kind: 'fault',
      message: `the server ended ${when}, with exit code ${formatExitCode(ending.code)}${advice}`,
    };
  }

  #obstacle(message: string): Obstacle {
    this.hasFailed = true;
    return { kind: 'failure', failure: { kind: 'fault', message } };
  }
}
