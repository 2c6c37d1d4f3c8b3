import {
  lstatSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  watch,
  type FSWatcher,
  type Stats,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { codeOf, reasonOf } from '../../files/errors.ts';

export interface WatchListener {
  ignores(path: string): boolean;
  changed(path: string, isNew: boolean): void;
  /** Called once, for the first directory that goes unwatched. */
  missed(message: string): void;
}

interface Watched {
  readonly watcher: FSWatcher;
  /** The directory's entries, according to the events so far. */
  readonly names: Set<string>;
  /** The entries to report. Undefined if the whole directory is watched. */
  only: Set<string> | undefined;
}

/** These need no warning: if a directory is gone or we may not read it, the tests can't read it either. */
const IGNORED_ERRORS = ['ENOENT', 'ENOTDIR', 'EACCES', 'EPERM'];

/**
 * Watches trees by their real paths, with one watch for each directory and no open files. On Linux, Node's own
 * recursive mode uses a watch for every file, and so does chokidar.
 */
export class Directories {
  readonly #watched = new Map<string, Watched>();
  readonly #listener: WatchListener;
  readonly #maxWatches: number;
  #hasWarned = false;

  constructor(listener: WatchListener, maxWatches: number) {
    this.#listener = listener;
    this.#maxWatches = maxWatches;
  }

  /** Watches a file, a tree or the target of a link. Its parent is watched too, to notice when it is replaced. */
  add(path: string): void {
    const real = ignoringFsErrors(() => realpathSync.native(path));
    if (real === undefined) return;
    if (statOf(real)?.isDirectory()) this.#addTree(real);
    if (dirname(real) !== real) this.#open(dirname(real))?.only?.add(basename(real));
  }

  close(): void {
    for (const { watcher } of this.#watched.values()) watcher.close();
    this.#watched.clear();
  }

  /** Breadth first, so that only the deepest directories go unwatched if the limit is reached. */
  #addTree(root: string): void {
    const queue = [root];
    for (const directory of queue) {
      const watched = this.#open(directory);
      if (!watched?.only) continue;
      watched.only = undefined;
      for (const entry of ignoringFsErrors(() => readdirSync(directory, { withFileTypes: true })) ?? []) {
        const path = join(directory, entry.name);
        if (entry.isDirectory() && !this.#listener.ignores(path)) queue.push(path);
        else if (entry.isSymbolicLink()) this.#addLinkedFile(path);
      }
    }
  }

  /** A link to a directory may lead anywhere, so the caller chooses which of those to follow. */
  #addLinkedFile(link: string): void {
    if (!this.#listener.ignores(link) && ignoringFsErrors(() => statSync(link))?.isFile()) this.add(link);
  }

  #open(directory: string): Watched | undefined {
    const known = this.#watched.get(directory);
    if (known) return known;
    if (this.#watched.size >= this.#maxWatches) return this.#warnUnwatched(directory, limitAdvice('ENOSPC'));
    const fail = (error: unknown): undefined =>
      IGNORED_ERRORS.includes(codeOf(error) ?? '')
        ? undefined
        : this.#warnUnwatched(directory, limitAdvice(codeOf(error)) ?? reasonOf(error));
    try {
      const watcher = watch(directory, (_, name) => this.#onEvent(directory, name)).on('error', fail);
      const watched = {
        watcher,
        names: new Set(ignoringFsErrors(() => readdirSync(directory))),
        only: new Set<string>(),
      };
      this.#watched.set(directory, watched);
      return watched;
    } catch (error) {
      return fail(error);
    }
  }

  #onEvent(directory: string, name: string | null): void {
    const watched = this.#watched.get(directory);
    if (name === null) return this.#listener.changed(directory, false);
    const path = join(directory, name);
    if (!watched || watched.only?.has(name) === false || this.#listener.ignores(path)) return;
    const [stats, wasThere] = [statOf(path), watched.names.delete(name)];
    if (stats) watched.names.add(name);
    // A directory that was made again can have the old one's inode number, so no old watch is trusted.
    this.#drop(path);
    if (stats?.isDirectory()) this.#addTree(path);
    else if (stats?.isSymbolicLink()) this.#addLinkedFile(path);
    if (stats || wasThere) this.#listener.changed(path, !wasThere);
  }

  #drop(directory: string): void {
    const watched = this.#watched.get(directory);
    if (!watched) return;
    watched.watcher.close();
    this.#watched.delete(directory);
    for (const name of watched.names) this.#drop(join(directory, name));
  }

  #warnUnwatched(directory: string, reason: string | undefined): undefined {
    if (!this.#hasWarned) this.#listener.missed(`cannot watch ${directory}, and perhaps more: ${reason}`);
    this.#hasWarned = true;
    return undefined;
  }
}

function statOf(path: string): Stats | undefined {
  return ignoringFsErrors(() => lstatSync(path));
}

/** Returns undefined on a system error, because anything in a watched tree can vanish between two calls. */
export function ignoringFsErrors<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    return undefined;
  }
}

/** Linux's limit covers all of a user's programs, so half of it is left for their editor and for the tests. */
export function maxWatches(): number {
  try {
    return Math.floor(Number(readFileSync('/proc/sys/fs/inotify/max_user_watches', 'utf8')) / 2) || Infinity;
  } catch {
    return Infinity;
  }
}

/** The system's own messages for these errors, such as "no space left on device", are misleading. */
function limitAdvice(code: string | undefined): string | undefined {
  if (code === 'ENOSPC')
    return "the system's limit on inotify watches was reached; start in a smaller directory, or raise fs.inotify.max_user_watches with sysctl";
  if (code === 'EMFILE' || code === 'ENFILE')
    return 'too many files are open; raise ulimit -n, or on Linux fs.inotify.max_user_instances with sysctl';
  return undefined;
}
