import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import { openInput } from '../files/content.ts';
import { explainingErrors } from '../files/errors.ts';
import { UserError } from '../text/user-error.ts';
import type { Capture } from './capture.ts';
import { setDeadline, waitFor } from './deadline.ts';
import type { Descendants } from './descendants.ts';
import type { Child, Launcher, Pipe } from './launcher.ts';
import type { LiveProcess, ProcessTable } from './process-table.ts';
import { explainSpawnError } from './program.ts';
import type { Command, Ending, Finished, Scope } from './scope.ts';
import { EXIT_GRACE_MS, endStrays, describeProcesses, survivors, type StraySearch, type Stray } from './strays.ts';

const { SIGTERM, SIGCONT, SIGKILL } = constants.signals;
const TERM_GRACE_MS = 2000;

interface ScopeOptions {
  readonly launcher: Launcher;
  readonly table: ProcessTable;
  readonly descendants: Descendants;
  /** The number by which `descendants` identifies this scope. */
  readonly number: number;
  /** `mark` is this scope's own. `marks` is the whole value of MARK, which includes those of any outer cmdtest. */
  readonly mark: string;
  readonly marks: string;
  /** `daemons` are the processes that were left running. */
  readonly onClosed: (daemons: readonly Stray[]) => void;
}

let nullFd: number | undefined;

/** A scope without isolation. Each command gets its own session, and a mark in its environment. */
export class PlainScope implements Scope {
  readonly netDirectory = '/proc/self/net';
  readonly #options: ScopeOptions;
  /** Groups that are running, or still had members when their leader ended. */
  readonly #groups = new Set<number>();
  readonly #pipes = new Set<Pipe>();
  /** A function that stops it, for each running command that an interrupt should stop. */
  readonly #stops = new Set<(ending: Ending) => void>();
  #interrupted = false;
  #killed = false;
  #wasStopped = false;

  constructor(options: ScopeOptions) {
    this.#options = options;
  }

  get marks(): string {
    return this.#options.marks;
  }

  get interrupted(): boolean {
    return this.#interrupted;
  }

  async run(command: Command): Promise<Finished> {
    const forbidden = this.#killed || (this.#interrupted && !command.isTeardown);
    if (forbidden) return { ending: { kind: 'interrupted' }, isHeld: () => false };
    let stopped: { ending: Ending; gone: Promise<boolean> } | undefined;
    const stop = (ending: Ending): void => void (stopped ??= { ending, gone: this.#stopGroup(pid) });

    const pipes: Pipe[] = [];
    const { pid, exit } = this.#spawn(command, pipes, (reason) => stop({ kind: 'cut-short', reason }));
    if (pid !== undefined) this.#groups.add(pid);
    if (!command.isTeardown) this.#stops.add(stop);
    const cancelDeadline = setDeadline(command.timeoutMs, () =>
      stop({ kind: 'timed-out', afterMs: command.timeoutMs }),
    );

    const onAbort = command.stopper && ((): void => stop(command.stopper?.reason as Ending));
    if (onAbort) command.stopper?.addEventListener('abort', onAbort);

    const exited = await exit;
    if (onAbort) command.stopper?.removeEventListener('abort', onAbort);
    if (command.fifo !== undefined && pipes[0]) closeSync(pipes[0].writeFd);
    if (pid !== undefined) this.#options.descendants.ended(pid);
    cancelDeadline();
    this.#stops.delete(stop);
    const wasKilled = stopped && (await stopped.gone);
    // Once a group is empty, its ID may be reused by an unrelated process.
    if (pid !== undefined && !this.#options.launcher.signalGroup(pid, 0)) this.#groups.delete(pid);
    for (const pipe of pipes) pipe.drain();
    if (exited.kind === 'refused') throw new UserError(explainSpawnError(command.program, exited.error));
    const ending = stopped?.ending ?? (this.#killed ? { kind: 'interrupted' } : exited);
    return { ending, wasKilled, isHeld: () => pipes.some((pipe) => this.#pipes.has(pipe)) };
  }

  interrupt(): void {
    this.#interrupted = true;
    for (const stop of this.#stops) stop({ kind: 'interrupted' });
  }

  kill(): void {
    this.#killed = true;
    for (const group of this.#groups) this.#options.launcher.signalGroup(group, SIGKILL);
  }

  /** Reading the process table is slow, so it is done only if there is a sign of a stray, or if `thorough` is set. */
  async close(thorough: boolean): Promise<Stray[]> {
    const { descendants, number } = this.#options;
    const endsAll = thorough || this.#wasStopped;
    const leftTraces = this.#groups.size > 0 || this.#pipes.size > 0;
    const mayHaveStrays = endsAll || leftTraces || descendants.orphans().includes(number);
    const { strays, daemons } = mayHaveStrays
      ? await this.#endProcesses(endsAll, leftTraces)
      : { strays: [], daemons: [] };
    for (const pipe of this.#pipes) pipe.drain();
    for (const pipe of this.#pipes) pipe.close();
    this.#groups.clear();
    this.#options.onClosed(daemons);
    return strays;
  }

  /** Unless `endsAll`, a daemon that has detached itself is spared: a later test may use it. */
  async #endProcesses(endsAll: boolean, leftTraces: boolean): Promise<{ strays: Stray[]; daemons: Stray[] }> {
    const { table, descendants, number, mark } = this.#options;
    if (table.isUnavailable()) return { strays: await this.#endGroups(), daemons: [] };
    const isPlainlyOurs = ({ session, marks = [] }: LiveProcess): boolean =>
      this.#groups.has(session) || marks.includes(mark);
    const searchAll: StraySearch = () => {
      const all = table.list();
      const originOf = descendants.originFinder(all);
      const found = all.filter((each) => isPlainlyOurs(each) || originOf(each) === number);
      return {
        found,
        isSure: all.every(({ marks }) => marks !== undefined) && !descendants.orphans().includes(number),
      };
    };
    const searchPlain: StraySearch = () => {
      const all = table.list();
      return { found: all.filter(isPlainlyOurs), isSure: all.every(({ marks }) => marks !== undefined) };
    };
    const left = await survivors(searchAll);
    const toKill = left.filter((each) => endsAll || (leftTraces && isPlainlyOurs(each)));
    const strays = describeProcesses(table, toKill);
    const daemons = describeProcesses(
      table,
      left.filter((each) => !toKill.includes(each)),
    );
    await endStrays(toKill, endsAll ? searchAll : searchPlain);
    descendants.reap();
    return { strays, daemons };
  }

  /** Without a process table, we can only signal and name whole process groups. */
  async #endGroups(): Promise<Stray[]> {
    const left = (): number[] => [...this.#groups].filter((group) => this.#options.launcher.signalGroup(group, 0));
    await waitFor(() => left().length === 0, EXIT_GRACE_MS);
    const groups = left();
    await Promise.all(groups.map((group) => this.#stopGroup(group)));
    return groups.map((pid) => ({ pid, command: `process group ${pid}` }));
  }

  #spawn(command: Command, pipes: Pipe[], onOverflow: (reason: string) => void): Child {
    const { program, env, cwd, umask, stdin, captures } = command;
    const input = stdin === undefined ? (nullFd ??= openInput('/dev/null')) : openInput(stdin);
    const ourUmask = umask === undefined ? undefined : process.umask(umask);
    try {
      const open = (capture: Capture, path?: string): number => {
        const pipe = explainingErrors('make a pipe', () => this.#openPipe(capture, onOverflow, path));
        pipes.push(pipe);
        return pipe.writeFd;
      };
      const output = open(captures[0], command.fifo);
      const stdio = [input, output, captures[1] ? open(captures[1]) : output] as const;
      return this.#options.descendants.launch(this.#options.number, () =>
        this.#options.launcher.spawn({
          file: program.file,
          argv: program.argv,
          env,
          cwd,
          stdio,
          needsFastTimers: command.needsFastTimers,
        }),
      );
    } finally {
      if (ourUmask !== undefined) process.umask(ourUmask);
      if (input !== nullFd) closeSync(input);
      // Keep a named pipe's write end open, or the reader would see EOF while the command can still open it again.
      for (const pipe of pipes.slice(command.fifo === undefined ? 0 : 1)) closeSync(pipe.writeFd);
    }
  }

  #openPipe(capture: Capture, onOverflow: (reason: string) => void, path?: string): Pipe {
    const pipe: Pipe = this.#options.launcher.openPipe(
      {
        data: (chunk) => void (capture.write(chunk) || onOverflow(capture.error ?? '')),
        end: () => this.#pipes.delete(pipe),
      },
      path,
    );
    this.#pipes.add(pipe);
    return pipe;
  }

  /** Sends SIGTERM, and SIGKILL after a grace period. Returns whether SIGKILL was needed. */
  async #stopGroup(group: number | undefined): Promise<boolean> {
    this.#wasStopped = true;
    if (group === undefined || !this.#groups.has(group)) return false;
    const { launcher, table } = this.#options;
    const isEmpty = (): boolean =>
      !launcher.signalGroup(group, 0) || (!table.isUnavailable() && !table.list().some((each) => each.group === group));
    launcher.signalGroup(group, SIGTERM);
    launcher.signalGroup(group, SIGCONT);
    const exitedInTime = await waitFor(isEmpty, TERM_GRACE_MS);
    // Kill the group even if it looks empty, because /proc may hide some of its members.
    if (!launcher.signalGroup(group, 0)) return false;
    launcher.signalGroup(group, SIGKILL);
    await waitFor(isEmpty, TERM_GRACE_MS);
    return !exitedInTime;
  }
}
