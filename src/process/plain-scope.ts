import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import { openInput } from '../files/content.ts';
import { explainingErrors } from '../files/errors.ts';
import { UserError } from '../text/user-error.ts';
import type { Capture } from './capture.ts';
import { setDeadline, waitFor } from './deadline.ts';
import type { Family } from './family.ts';
import type { Child, Launcher, Pipe } from './launcher.ts';
import type { LiveProcess, ProcessTable } from './process-table.ts';
import { explainRefusal } from './program.ts';
import type { Command, Ending, Finished, Scope } from './scope.ts';
import { DYING_MS, endStrays, named, survivors, type Search, type Stray } from './strays.ts';

const { SIGTERM, SIGCONT, SIGKILL } = constants.signals;
const TERM_GRACE_MS = 2000;

interface Surroundings {
  readonly launcher: Launcher;
  readonly table: ProcessTable;
  readonly family: Family;
  /** What the family knows this scope by. */
  readonly number: number;
  /** Our own mark, and the whole list that processes get. */
  readonly mark: string;
  readonly marks: string;
  /** `daemons` are left running. */
  readonly onClosed: (daemons: readonly Stray[]) => void;
}

let nullFd: number | undefined;

/** A scope on this machine as it is: each command gets a session of its own, and a mark in its environment. */
export class PlainScope implements Scope {
  readonly netDirectory = '/proc/self/net';
  readonly #in: Surroundings;
  /** Groups that are running, or still had members when their leader ended. */
  readonly #groups = new Set<number>();
  readonly #pipes = new Set<Pipe>();
  /** For each running command that an interrupt stops. */
  readonly #stops = new Set<(ending: Ending) => void>();
  #interrupted = false;
  #killed = false;
  #wasStopped = false;

  constructor(surroundings: Surroundings) {
    this.#in = surroundings;
  }

  get marks(): string {
    return this.#in.marks;
  }

  get interrupted(): boolean {
    return this.#interrupted;
  }

  async run(command: Command): Promise<Finished> {
    const forbidden = this.#killed || (this.#interrupted && !command.cleansUp);
    if (forbidden) return { ending: { kind: 'interrupted' }, isHeld: () => false };
    let stopped: { ending: Ending; gone: Promise<boolean> } | undefined;
    const stop = (ending: Ending): void => void (stopped ??= { ending, gone: this.#stopGroup(pid) });

    const pipes: Pipe[] = [];
    const { pid, exit } = this.#spawn(command, pipes, (trouble) => stop({ kind: 'cut-short', reason: trouble }));
    if (pid !== undefined) this.#groups.add(pid);
    if (!command.cleansUp) this.#stops.add(stop);
    const cancelDeadline = setDeadline(command.timeoutMs, () =>
      stop({ kind: 'timed-out', afterMs: command.timeoutMs }),
    );

    const onAbort = command.stopper && ((): void => stop(command.stopper?.reason as Ending));
    if (onAbort) command.stopper?.addEventListener('abort', onAbort);

    const exited = await exit;
    if (onAbort) command.stopper?.removeEventListener('abort', onAbort);
    if (command.fifo !== undefined && pipes[0]) closeSync(pipes[0].writeFd);
    if (pid !== undefined) this.#in.family.ended(pid);
    cancelDeadline();
    this.#stops.delete(stop);
    const wasKilled = stopped && (await stopped.gone);
    // The group's number may be given to a stranger once it is empty.
    if (pid !== undefined && !this.#in.launcher.signalGroup(pid, 0)) this.#groups.delete(pid);
    for (const pipe of pipes) pipe.drain();
    if (exited.kind === 'refused') throw new UserError(explainRefusal(command.program, exited.error));
    const ending = stopped?.ending ?? (this.#killed ? { kind: 'interrupted' } : exited);
    return { ending, wasKilled, isHeld: () => pipes.some((pipe) => this.#pipes.has(pipe)) };
  }

  interrupt(): void {
    this.#interrupted = true;
    for (const stop of this.#stops) stop({ kind: 'interrupted' });
  }

  kill(): void {
    this.#killed = true;
    for (const group of this.#groups) this.#in.launcher.signalGroup(group, SIGKILL);
  }

  /** Reading the process table is slow, so it takes a sign of a stray, or `thorough`. */
  async close(thorough: boolean): Promise<Stray[]> {
    const { family, number } = this.#in;
    const endsAll = thorough || this.#wasStopped;
    const leftTraces = this.#groups.size > 0 || this.#pipes.size > 0;
    const suspect = endsAll || leftTraces || family.orphans().includes(number);
    const { strays, daemons } = suspect ? await this.#endProcesses(endsAll, leftTraces) : { strays: [], daemons: [] };
    for (const pipe of this.#pipes) pipe.drain();
    for (const pipe of this.#pipes) pipe.close();
    this.#groups.clear();
    this.#in.onClosed(daemons);
    return strays;
  }

  /** Unless `endsAll`, a daemon that has detached itself is spared: a later test may use it. */
  async #endProcesses(endsAll: boolean, leftTraces: boolean): Promise<{ strays: Stray[]; daemons: Stray[] }> {
    const { table, family, number, mark } = this.#in;
    if (table.isBlind()) return { strays: await this.#endGroups(), daemons: [] };
    const isPlainlyOurs = ({ session, marks = [] }: LiveProcess): boolean =>
      this.#groups.has(session) || marks.includes(mark);
    const searchAll: Search = () => {
      const all = table.list();
      const originOf = family.tracer(all);
      const found = all.filter((each) => isPlainlyOurs(each) || originOf(each) === number);
      return { found, isSure: all.every(({ marks }) => marks !== undefined) && !family.orphans().includes(number) };
    };
    const searchPlain: Search = () => {
      const all = table.list();
      return { found: all.filter(isPlainlyOurs), isSure: all.every(({ marks }) => marks !== undefined) };
    };
    const left = await survivors(searchAll);
    const doomed = left.filter((each) => endsAll || (leftTraces && isPlainlyOurs(each)));
    const strays = named(table, doomed);
    const daemons = named(
      table,
      left.filter((each) => !doomed.includes(each)),
    );
    await endStrays(doomed, endsAll ? searchAll : searchPlain);
    family.reap();
    return { strays, daemons };
  }

  /** Without a process table, groups are all that we can reach or name. */
  async #endGroups(): Promise<Stray[]> {
    const left = (): number[] => [...this.#groups].filter((group) => this.#in.launcher.signalGroup(group, 0));
    await waitFor(() => left().length === 0, DYING_MS);
    const groups = left();
    await Promise.all(groups.map((group) => this.#stopGroup(group)));
    return groups.map((pid) => ({ pid, command: `process group ${pid}` }));
  }

  #spawn(command: Command, pipes: Pipe[], onOverflow: (trouble: string) => void): Child {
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
      return this.#in.family.launch(this.#in.number, () =>
        this.#in.launcher.spawn({
          file: program.file,
          argv: program.argv,
          env,
          cwd,
          stdio,
          isWatched: command.isWatched,
        }),
      );
    } finally {
      if (ourUmask !== undefined) process.umask(ourUmask);
      if (input !== nullFd) closeSync(input);
      // A named pipe must not end while it may be opened again.
      for (const pipe of pipes.slice(command.fifo === undefined ? 0 : 1)) closeSync(pipe.writeFd);
    }
  }

  #openPipe(capture: Capture, onOverflow: (trouble: string) => void, path?: string): Pipe {
    const pipe: Pipe = this.#in.launcher.openPipe(
      {
        data: (chunk) => void (capture.write(chunk) || onOverflow(capture.error ?? '')),
        end: () => this.#pipes.delete(pipe),
      },
      path,
    );
    this.#pipes.add(pipe);
    return pipe;
  }

  /** Returns whether that took SIGKILL. */
  async #stopGroup(group: number | undefined): Promise<boolean> {
    this.#wasStopped = true;
    if (group === undefined || !this.#groups.has(group)) return false;
    const { launcher, table } = this.#in;
    const isEmpty = (): boolean =>
      !launcher.signalGroup(group, 0) || (!table.isBlind() && !table.list().some((each) => each.group === group));
    launcher.signalGroup(group, SIGTERM);
    launcher.signalGroup(group, SIGCONT);
    const obeyed = await waitFor(isEmpty, TERM_GRACE_MS);
    // Even if it looks empty: /proc may hide some of its members.
    if (!launcher.signalGroup(group, 0)) return false;
    launcher.signalGroup(group, SIGKILL);
    await waitFor(isEmpty, TERM_GRACE_MS);
    return !obeyed;
  }
}
