import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { watch, type FSWatcher } from 'chokidar';
import { pause } from '../../process/deadline.ts';
import { parseCaseName, parseFileName } from '../../suite/file-names.ts';

/** One save can be several events, and they come a little late. */
const QUIET_MS = 120;
const LONGEST_BURST_MS = 2000;

/** Version control, packages, editors' and our own temporary files. */
const NOISE =
  /^(?:\.git|\.hg|\.svn|node_modules|__pycache__|4913|\.#.*|#.*#|.*~|.*\.sw[px]|\..*cmdtest-\d+.*|cmdtest-\w{6})$/s;

/** The files that have changed under a directory. */
export class Changes {
  readonly #watcher: FSWatcher;
  readonly #changed = new Set<string>();
  readonly #created = new Set<string>();
  #events = 0;
  #wake: (() => void) | undefined;

  /** `isOurs` knows further paths that we write ourselves. */
  static async under(
    directory: string,
    isOurs: (path: string) => boolean,
    onError: (error: unknown) => void,
  ): Promise<Changes> {
    const ignored = (path: string): boolean =>
      resolve(path) !== directory && (isNoise(basename(path)) || isOurs(resolve(path)));
    const watcher = watch(directory, {
      ignored,
      ignoreInitial: true,
      followSymlinks: false,
      ignorePermissionErrors: true,
      atomic: false,
    });
    await new Promise<void>((ready) => watcher.on('error', onError).on('ready', ready));
    return new Changes(watcher);
  }

  private constructor(watcher: FSWatcher) {
    this.#watcher = watcher.on('all', (kind, path) => {
      if (kind.startsWith('add') && !this.#changed.has(path)) this.#created.add(path);
      this.#changed.add(path);
      this.#events++;
      this.#wake?.();
    });
  }

  /** Resolves once something has happened since the last `take`. */
  any(): Promise<void> {
    return this.#changed.size > 0 ? Promise.resolve() : new Promise((resolve) => (this.#wake = resolve));
  }

  /** Waits for a quiet moment, and gives what has changed since the last call. What came and went does not count. */
  async take(): Promise<string[]> {
    for (let waited = 0, seen = -1; seen !== this.#events && waited < LONGEST_BURST_MS; waited += QUIET_MS) {
      seen = this.#events;
      await pause(QUIET_MS);
    }
    const paths = [...this.#changed].filter((path) => !this.#created.has(path) || existsSync(path));
    this.#changed.clear();
    this.#created.clear();
    return paths;
  }

  close(): Promise<void> {
    return this.#watcher.close();
  }
}

function isNoise(name: string): boolean {
  return NOISE.test(name) || parseFileName(name)?.role === 'evidence' || parseCaseName(name)?.role === 'evidence';
}
