import { readFileSync } from 'node:fs';
import { Capture } from '../../process/capture.ts';
import type { Environment } from '../../process/launcher.ts';
import type { Program } from '../../process/program.ts';
import type { Command, Finished, Scope } from '../../process/scope.ts';
import type { Stray } from '../../process/strays.ts';
import { UserError } from '../../text/user-error.ts';
import { holderOf, within, type Enclosure, type Tools } from './commands.ts';

const START_MS = 60_000;

/** A scope whose commands share namespaces of their own. The kernel ends all that is in them when their holder dies. */
export class IsolatedScope implements Scope {
  readonly netDirectory: string;
  readonly #inner: Scope;
  readonly #pid: number;
  readonly #enclosure: Enclosure;
  readonly #tools: Tools;
  readonly #release: () => Promise<void>;

  /** `holders` is a second scope, so that the holder is no stray of the first. Throws what bubblewrap says. */
  static async open(
    inner: Scope,
    holders: Scope,
    enclosure: Enclosure,
    tools: Tools,
    env: Environment,
  ): Promise<Scope> {
    let onNews = (): void => {};
    const [info, messages] = [new Listening(() => onNews()), new Listening(() => onNews())];
    const stopper = new AbortController();
    const holding = holders.run({
      program: holderOf(enclosure, tools),
      env: { shared: env, own: {} },
      cwd: '/',
      umask: undefined,
      stdin: undefined,
      captures: [info, messages],
      stopper: stopper.signal,
      timeoutMs: 0,
      // Teardowns run after an interrupt, and need it then.
      cleansUp: true,
    });
    const pidOf = (): number => Number(/"child-pid": (\d+)\D/.exec(info.text())?.[1]);
    const timer = setTimeout(() => stopper.abort({ kind: 'timed-out', afterMs: START_MS }), START_MS);
    const ready = new Promise<true>(
      (resolve) => (onNews = () => void (pidOf() > 0 && messages.text().endsWith('ready\n') && resolve(true))),
    );
    let hasEnded = false;
    const ended = holding.finally(() => (hasEnded = true));
    const release = async (): Promise<void> => {
      if (!hasEnded && pidOf() > 0) signal(pidOf());
      await ended.catch(() => {});
      await holders.close(false);
    };
    const isReady = await Promise.race([ready, ended.catch(() => {})]);
    clearTimeout(timer);
    if (isReady === true) return new IsolatedScope(inner, pidOf(), enclosure, tools, release);
    await release();
    await ended;
    throw new UserError(`--isolate: ${messages.text().trim() || 'bwrap ended without a word'}`);
  }

  private constructor(inner: Scope, pid: number, enclosure: Enclosure, tools: Tools, release: () => Promise<void>) {
    [this.#inner, this.#pid, this.#enclosure, this.#tools, this.#release] = [inner, pid, enclosure, tools, release];
    this.netDirectory = `/proc/${pid}/net`;
  }

  get marks(): string {
    return this.#inner.marks;
  }

  get interrupted(): boolean {
    return this.#inner.interrupted;
  }

  enter(program: Program): Program {
    return within(this.#pid, program, this.#enclosure, this.#tools);
  }

  /** On a terminal, the session must start inside, where a shell can see its leader. */
  run(command: Command): Promise<Finished> {
    const program = within(this.#pid, command.program, this.#enclosure, this.#tools, command.isWatched);
    return this.#inner.run({ ...command, program });
  }

  async close(thorough: boolean): Promise<Stray[]> {
    try {
      return await this.#inner.close(thorough || this.#hasOrphans());
    } finally {
      await this.#release();
    }
  }

  /** The first process adopts them, beside the holder's shell. */
  #hasOrphans(): boolean {
    try {
      return readFileSync(`/proc/${this.#pid}/task/${this.#pid}/children`, 'latin1').trim().includes(' ');
    } catch {
      return true;
    }
  }
}

class Listening extends Capture {
  #text = '';
  readonly #onData: () => void;

  constructor(onData: () => void) {
    super('its output', 0, () => '');
    this.#onData = onData;
  }

  override write(chunk: Buffer): boolean {
    this.#text += chunk.toString();
    this.#onData();
    return true;
  }

  text(): string {
    return this.#text;
  }
}

function signal(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // A test has ended it.
  }
}
