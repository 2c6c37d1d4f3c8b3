import { commandWords, type Program } from '../../process/program.ts';
import type { Command, Finished, Scope } from '../../process/scope.ts';
import type { Stray } from '../../process/strays.ts';
import { hasOrphans, type Namespaces } from './holder.ts';
import type { Tools } from './tools.ts';

/** Namespaces that are ready for a test. */
interface Enclosure {
  /** Their first process. */
  readonly pid: number;
  readonly namespaces: Namespaces;
  /** Where commands start. */
  readonly cwd: string;
  /** Ends the namespaces. `mustWait` is set if the test may have left a process in them. */
  readonly release: (mustWait: boolean) => Promise<void>;
}

/** A scope whose commands share namespaces of their own. */
export class IsolatedScope implements Scope {
  readonly netDirectory: string;
  readonly #inner: Scope;
  readonly #enclosure: Enclosure;
  readonly #tools: Tools;

  constructor(inner: Scope, enclosure: Enclosure, tools: Tools) {
    [this.#inner, this.#enclosure, this.#tools] = [inner, enclosure, tools];
    this.netDirectory = `/proc/${enclosure.pid}/net`;
  }

  get marks(): string {
    return this.#inner.marks;
  }

  get interrupted(): boolean {
    return this.#inner.interrupted;
  }

  /** With `leadsSession`, the session starts inside the namespaces, where a shell on a terminal can see its leader. */
  enter({ file, argv }: Program, leadsSession = false): Program {
    const { pid, namespaces, cwd } = this.#enclosure;
    const { nsenter, setsid, asUser } = this.#tools;
    const flags = [
      // nsenter opens the directory before it enters the namespaces, so the path must lead through their root.
      ...['--target', String(pid), '--mount', `--wd=/proc/${pid}/root${cwd}`, '--preserve-credentials'],
      ...(asUser ? ['--user'] : []),
      ...(namespaces.net ? ['--net'] : []),
      ...(namespaces.processes ? ['--pid'] : []),
    ];
    const session = leadsSession && namespaces.processes ? [setsid] : [];
    return { file: nsenter, argv: ['nsenter', ...flags, '--', ...session, ...commandWords({ file, argv })] };
  }

  run(command: Command): Promise<Finished> {
    return this.#inner.run({ ...command, program: this.enter(command.program, command.needsFastTimers) });
  }

  async close(thorough: boolean): Promise<Stray[]> {
    const mayHaveStrays = thorough || hasOrphans(this.#enclosure.pid);
    try {
      return await this.#inner.close(mayHaveStrays);
    } finally {
      await this.#enclosure.release(mayHaveStrays);
    }
  }
}
