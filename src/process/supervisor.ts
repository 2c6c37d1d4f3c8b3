import { Descendants, type Origin } from './descendants.ts';
import type { Launcher, Pipe, PipeReader } from './launcher.ts';
import { Subreaper } from './native/subreaper.ts';
import { PlainScope } from './plain-scope.ts';
import { procTable, type LiveProcess, type ProcessTable } from './process-table.ts';
import type { Scope } from './scope.ts';
import { describeProcesses, endStrays, signalEach, survivors, type Stray, type StraySearch } from './strays.ts';

/** Processes that outlived their scope. The owner is undefined if it is unknown. */
export type Leftovers<Owner> =
  | { readonly kind: 'strays-killed'; readonly owner: Owner | undefined; readonly strays: readonly Stray[] }
  /** These have exited since, but were still running when another attempt was given the same DATADIR path. */
  | { readonly kind: 'strays-lingered'; readonly owner: Owner; readonly strays: readonly Stray[] };

interface Daemons<Owner> {
  readonly owner: Owner;
  readonly strays: readonly Stray[];
}

/** Opens the scopes of one run, and makes sure that no process outlives the run. */
export class Supervisor<Owner> {
  interrupted = false;
  readonly #launcher: Launcher;
  readonly #table: ProcessTable;
  readonly #descendants: Descendants;
  readonly #inheritedMarks: string;
  readonly #prefix = `${process.pid}-${Math.random().toString(36).slice(2, 10)}-`;
  readonly #owners: Owner[] = [];
  readonly #open = new Set<PlainScope>();
  /** What the last scope with each DATADIR left running. */
  readonly #daemonsIn = new Map<string, Daemons<Owner>>();
  readonly #lingered: Daemons<Owner>[] = [];

  static async start<Owner>(launcher: Launcher, inheritedMarks: string | undefined): Promise<Supervisor<Owner>> {
    const table = process.platform === 'linux' ? procTable() : (await import('./portable/ps-table.ts')).psTable();
    return new Supervisor(launcher, table, await Subreaper.start(), inheritedMarks);
  }

  private constructor(
    launcher: Launcher,
    table: ProcessTable,
    subreaper: Subreaper | undefined,
    inheritedMarks: string | undefined,
  ) {
    this.#launcher = launcher;
    this.#table = table;
    this.#descendants = new Descendants(subreaper, table, (marks) => this.#scopeIn(marks));
    this.#inheritedMarks = inheritedMarks ? `${inheritedMarks}:` : '';
  }

  /** Makes a named pipe, and reads it until it is closed. The caller must close its `writeFd`. */
  openPipe(reader: PipeReader, path: string): Pipe {
    return this.#launcher.openPipe(reader, path);
  }

  /** A scope for the processes of one test or suite. */
  openScope(owner: Owner, dataDir: string): Scope {
    this.#noteDaemonsIn(dataDir);
    const number = this.#owners.push(owner) - 1;
    const mark = this.#prefix + number;
    const scope: PlainScope = new PlainScope({
      launcher: this.#launcher,
      table: this.#table,
      descendants: this.#descendants,
      number,
      mark,
      marks: this.#inheritedMarks + mark,
      onClosed: (strays) => {
        this.#open.delete(scope);
        if (strays.length > 0) this.#daemonsIn.set(dataDir, { owner, strays });
      },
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
      const { found, isSure } = this.#search();
      if (signalEach(found, 'SIGKILL') === 0 && isSure) return;
    }
  }

  /** Ends the processes that are left at the end of the run, and returns all that outlived their scope. */
  async sweep(): Promise<Leftovers<Owner>[]> {
    const left = await survivors(this.#search);
    const originOf = this.#originFinder(left);
    const killed = new Map<Owner | undefined, Stray[]>();
    for (const each of left) {
      const origin = originOf(each);
      const owner = typeof origin === 'number' ? this.#owners[origin] : undefined;
      killed.set(owner, [...(killed.get(owner) ?? []), ...describeProcesses(this.#table, [each])]);
    }
    await endStrays(left, this.#search);
    this.#descendants.stop();
    const leftovers: Leftovers<Owner>[] = [];
    for (const { owner, strays } of this.#lingered) {
      const gone = strays.filter(({ pid }) => !left.some((each) => each.pid === pid));
      if (gone.length > 0) leftovers.push({ kind: 'strays-lingered', owner, strays: gone });
    }
    for (const [owner, strays] of killed) leftovers.push({ kind: 'strays-killed', owner, strays });
    return leftovers;
  }

  #noteDaemonsIn(dataDir: string): void {
    const daemons = this.#daemonsIn.get(dataDir);
    if (!daemons) return;
    this.#daemonsIn.delete(dataDir);
    this.#lingered.push(daemons);
  }

  readonly #search: StraySearch = () => {
    const all = this.#table.list();
    const originOf = this.#originFinder(all);
    return {
      found: all.filter((each) => originOf(each) !== 'foreign'),
      isSure:
        all.every(({ marks }) => marks !== undefined) &&
        this.#descendants.orphans().every((origin) => origin === 'foreign'),
    };
  };

  /**
   * Marks are checked first. They also identify processes that aren't our descendants, and without a subreaper there is
   * nothing else to go by.
   */
  #originFinder(all: readonly LiveProcess[]): (process: LiveProcess) => Origin {
    const byDescent = this.#descendants.originFinder(all);
    return (each) => this.#scopeIn(each.marks ?? []) ?? byDescent(each);
  }

  #scopeIn(marks: readonly string[]): number | undefined {
    const mark = marks.find((each) => each.startsWith(this.#prefix));
    return mark === undefined ? undefined : Number(mark.slice(this.#prefix.length));
  }
}
