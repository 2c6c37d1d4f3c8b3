import { lstatSync, realpathSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { explainingErrors } from '../../files/errors.ts';
import { statOrUndefined } from '../../files/paths.ts';
import type { SettingsSource, TestSettings } from '../../suite/settings.ts';
import { applyAssignments, type Assignment } from './assignment.ts';
import { readOptionsFile } from './options-file.ts';
import type { Settings } from './settings.ts';
import { OPTIONS } from './table.ts';

const STICKY = 0o1000;

interface Resolved {
  readonly settings: Settings;
  /** The settings that its tests start from. A directory's --serial applies to the suite, so tests don't inherit it. */
  readonly testSettings: Settings;
}

/** Works out settings from the `.cmdtestrc` files, outermost first, then the command line, then `foo.options`. */
export class SettingsResolver implements SettingsSource {
  readonly #commandLine: readonly Assignment[];
  readonly #cwd: string;
  readonly #warn: (message: string) => void;
  readonly #readsFiles: boolean;
  readonly #resolved = new Map<string, Resolved>();
  /** The `.cmdtestrc` of each directory that was looked at, outer ones before inner ones. */
  readonly #files = new Map<string, readonly Assignment[]>();

  constructor(commandLine: readonly Assignment[], cwd: string, warn?: (message: string) => void) {
    // Several tests can share an options file.
    const warned = new Set<string>();
    this.#warn = (message): void => {
      if (!warned.has(message)) warn?.(message);
      warned.add(message);
    };
    this.#commandLine = commandLine;
    this.#cwd = cwd;
    this.#readsFiles = applyAssignments(OPTIONS, commandLine).defaultConfigs;
  }

  forDirectory(directory: string): Settings {
    return this.#resolve(directory).settings;
  }

  forTest(directory: string, optionsFiles: readonly string[]): TestSettings {
    const { testSettings } = this.#resolve(directory);
    if (optionsFiles.length === 0) return testSettings;
    return applyAssignments(
      OPTIONS,
      optionsFiles.flatMap((path) => readOptionsFile(path, 'test', this.#warn)),
      testSettings,
    );
  }

  /** The settings of the run as a whole. Every `.cmdtestrc` that was read contributes to them. */
  forRun(): Settings {
    return applyAssignments(OPTIONS, [...[...this.#files.values()].flat(), ...this.#commandLine]);
  }

  #resolve(directory: string): Resolved {
    const known = this.#resolved.get(directory);
    if (known) return known;
    const fromFiles = this.#readsFiles ? lineage(directory).flatMap((each) => this.#fileIn(each)) : [];
    const settings = applyAssignments(OPTIONS, [...fromFiles, ...this.#commandLine]);
    const resolved = { settings, testSettings: { ...settings, serial: false } };
    this.#resolved.set(directory, resolved);
    return resolved;
  }

  #fileIn(directory: string): readonly Assignment[] {
    const known = this.#files.get(directory);
    if (known) return known;
    const path = join(directory, '.cmdtestrc');
    const exists = explainingErrors(`read ${path}`, () => lstatSync(path, { throwIfNoEntry: false }));
    const assignments = exists ? readOptionsFile(relative(this.#cwd, path), 'directory', this.#warn) : [];
    this.#files.set(directory, assignments);
    return assignments;
  }
}

/**
 * A directory and its ancestors, outermost first. The list ends at the top of a repository, and before any ancestor
 * that has the sticky bit, such as /tmp, because anyone can write there.
 */
export function lineage(directory: string): string[] {
  let current = explainingErrors(`read ${directory}`, () => realpathSync.native(directory));
  const found = [current];
  while (!statOrUndefined(join(current, '.git')) && dirname(current) !== current) {
    current = dirname(current);
    if (((statOrUndefined(current)?.mode ?? STICKY) & STICKY) !== 0) break;
    found.unshift(current);
  }
  return found;
}
