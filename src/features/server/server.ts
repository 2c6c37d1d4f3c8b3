import { readFileSync, rmSync } from 'node:fs';
import { constants } from 'node:os';
import { dirname } from 'node:path';
import { formatExitCode } from '../../compare/exit-code.ts';
import { faultFrom, type Failure } from '../../judge/failure.ts';
import { now, pause } from '../../process/deadline.ts';
import { shellCommand, type Program } from '../../process/program.ts';
import type { Ending, Finished } from '../../process/scope.ts';
import type { Prepared } from '../../run/attempt/request.ts';
import { runIn, withVariables, type AttemptContext } from '../../run/context.ts';
import type { Feature } from '../../run/feature.ts';
import type { SetupFailure } from '../../run/hooks.ts';
import { isListening, reservePort } from './ports.ts';

const START_LIMIT_MS = 30_000;
/** After these, even logs, verify scripts and the output in its older form have `$PORT`. The last is curl's. */
const LEADS = ['127.0.0.1:', 'localhost:', '[::1]:', ' port '];
const STOPPED: Ending = { kind: 'interrupted' };

export const server: Feature = {
  adjustContext: (context) => ({ ...context, reservedVariables: [...context.reservedVariables, 'PORT'] }),
  async prepare({ settings }, context) {
    // A PORT from --env is kept.
    const chosen = settings.env.some(({ name }) => name === 'PORT') ? Number(context.env.own.PORT) : NaN;
    const { port, release } = chosen > 0 ? { port: chosen, release() {} } : await reservePort();
    return new Server(settings.server ?? '', context, port, release);
  },
};

/** The server of one attempt, from the choice of its port to the end of the attempt. */
class Server implements Prepared {
  /** The attempt's context, with `$PORT`. */
  readonly context: AttemptContext;
  hasFailed = false;
  readonly release: () => void;
  readonly #command: string;
  readonly #port: number;
  /** Where its exit code goes, under --wrap. */
  readonly #codeFile: string | undefined;
  readonly #stopper = new AbortController();
  #running: Promise<Finished | Failure> | undefined;
  #hasEnded = false;

  constructor(command: string, context: AttemptContext, port: number, release: () => void) {
    [this.#command, this.#port, this.release] = [command, port, release];
    this.#codeFile = context.wrapper && `${dirname(context.dataDir)}/server-${port}`;
    const names = Object.fromEntries(LEADS.map((lead) => [`${lead}${port}`, `${lead}$PORT`]));
    // A shorter port, from --env, could be the start of another number.
    const temporaryPaths = port > 9999 ? context.temporaryPaths.with(names) : context.temporaryPaths;
    this.context = withVariables({ ...context, temporaryPaths, port }, { PORT: String(port) });
  }

  /** Resolves once its port answers, or with why it never will. */
  async start(): Promise<SetupFailure | undefined> {
    const { context } = this;
    if (await isListening(this.#port, context.scope.netDirectory))
      return this.#setupFailure(`something else is listening on port ${this.#port} before the server has started`);
    const output = context.scratch.capture('its output', 0);
    output.seal();
    context.log.outputs.push({ source: 'the server', capture: output });
    const options = { stopper: this.#stopper.signal, timeoutMs: 0 };
    const program = this.#codeFile ? keepingCode(this.#command, this.#codeFile) : shellCommand(this.#command);
    this.#running = runIn(context, program, [output], options)
      .catch(faultFrom)
      .finally(() => (this.#hasEnded = true));

    const started = now();
    // Each check costs the kernel milliseconds, so a slow server is asked less often.
    for (let waitMs = 2; ; waitMs = Math.min(waitMs * 1.5, Math.max(40, (now() - started) / 20))) {
      await pause(waitMs);
      const [hadEnded, answers] = [this.#hasEnded, await isListening(this.#port, context.scope.netDirectory)];
      if (hadEnded) return { kind: 'failure', failure: await this.#earlyEnd('before the script began') };
      if (answers) return undefined;
      if (now() < started + START_LIMIT_MS) continue;
      await this.#stop();
      return this.#setupFailure(`the server did not listen on $PORT in ${START_LIMIT_MS / 1000} s`);
    }
  }

  /** Stops it, unless it has failed already. */
  async stop(): Promise<Failure[]> {
    if (!this.#running || this.hasFailed) return [];
    const { log, owner } = this.context;
    const finished = await this.#stop();
    if (!finished || 'kind' in finished || finished.ending.kind === 'exited')
      return [await this.#earlyEnd('before the test did')];
    if (finished.wasKilled) log.warn(`${owner.id}: the server ignored SIGTERM, and was killed`);
    return this.#codeFile && !finished.wasKilled && !this.context.scope.interrupted ? verdictIn(this.#codeFile) : [];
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

  #setupFailure(message: string): SetupFailure {
    this.hasFailed = true;
    return { kind: 'failure', failure: { kind: 'fault', message } };
  }
}

const TERMINATED = 128 + constants.signals.SIGTERM;

/**
 * Under --wrap a server's exit code is the wrapper's verdict, and comes only after SIGTERM. So the server runs under two
 * shells that survive that signal and write the code to `file`. Under --isolate there is no other way to learn it.
 */
function keepingCode(command: string, file: string): Program {
  const outer = 'trap : TERM; /bin/sh -c "$1" sh; code=$?; echo $code >"$2"; exit $code';
  return { file: '/bin/sh', argv: ['sh', '-c', outer, 'sh', `trap exit TERM; ${command}`, file] };
}

function verdictIn(file: string): Failure[] {
  const code = takeCode(file);
  if (code === 0 || code === TERMINATED) return [];
  const what = code === undefined ? 'left no exit code' : `exited with ${code}`;
  return [{ kind: 'fault', message: `under --wrap, the server ${what} when it was stopped` }];
}

function takeCode(file: string): number | undefined {
  try {
    const text = readFileSync(file, 'latin1');
    rmSync(file);
    return text === '' ? undefined : Number(text);
  } catch {
    return undefined;
  }
}
