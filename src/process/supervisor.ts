import type { Launcher } from './launcher.ts';
import { PlainScope } from './plain-scope.ts';
import { procTable, type ProcessTable } from './process-table.ts';
import type { Scope } from './scope.ts';
import { endStrays, signalEach, type Selector, type Stray } from './strays.ts';

/** Answers for every process of one run. */
export class Supervisor<Owner> {
  interrupted = false;
  readonly #launcher: Launcher;
  readonly #table: ProcessTable;
  readonly #inheritedMarks: string;
  readonly #prefix = `${process.pid}-${Math.random().toString(36).slice(2, 10)}-`;
  readonly #owners: Owner[] = [];
  readonly #open = new Set<PlainScope>();

  static async start<Owner>(launcher: Launcher, inheritedMarks: string | undefined): Promise<Supervisor<Owner>> {
    const table = process.platform === 'linux' ? procTable() : (await import('./portable/ps-table.ts')).psTable();
    return new Supervisor(launcher, table, inheritedMarks);
  }

  private constructor(launcher: Launcher, table: ProcessTable, inheritedMarks: string | undefined) {
    this.#launcher = launcher;
    this.#table = table;
    this.#inheritedMarks = inheritedMarks ? `${inheritedMarks}:` : '';
  }

  /** A scope for the processes of one test or suite. */
  openScope(owner: Owner): Scope {
    const mark = this.#prefix + (this.#owners.push(owner) - 1);
    const scope: PlainScope = new PlainScope({
      launcher: this.#launcher,
      table: this.#table,
      mark,
      marks: this.#inheritedMarks + mark,
      onClosed: () => this.#open.delete(scope),
    });
    this.#open.add(scope);
    if (this.interrupted) scope.interrupt();
    return scope;
  }

  /** Stops what is running and starts nothing more, except for teardowns. */
  interrupt(): void {
    this.interrupted = true;
    for (const scope of this.#open) scope.interrupt();
  }

  /** Kills everything now, for when we are about to exit. */
  killAll(): void {
    for (const scope of this.#open) scope.kill();
    for (let round = 0; round < 20; round++) {
      if (signalEach(this.#table.list().filter(this.#isOurs), 'SIGKILL') === 0) return;
    }
  }

  /** Ends what escaped its process group during the run. Returns the strays of each owner. */
  async sweep(): Promise<Map<Owner, Stray[]>> {
    const byOwner = new Map<Owner, Stray[]>();
    for (const stray of await endStrays(this.#table, this.#isOurs)) {
      const mark = stray.marks.find((each) => each.startsWith(this.#prefix));
      const owner = this.#owners[Number(mark?.slice(this.#prefix.length))];
      if (owner !== undefined) byOwner.set(owner, [...(byOwner.get(owner) ?? []), stray]);
    }
    return byOwner;
  }

  readonly #isOurs: Selector = ({ marks = [] }) => marks.some((mark) => mark.startsWith(this.#prefix));
}
