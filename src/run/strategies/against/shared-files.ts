// Each run of --against has a fresh DATADIR. But both see the same COMMONDIR, and the same directory around an input.
import { lstatSync, readdirSync } from 'node:fs';
import { basename, dirname, extname } from 'node:path';
import { TEXT_LIMIT } from '../../../compare/limits.ts';
import { NOTHING, readStart } from '../../../files/content.ts';
import { orUndefined } from '../../../files/errors.ts';
import { inside } from '../../../files/paths.ts';
import { pause } from '../../../process/deadline.ts';
import type { Test } from '../../../suite/plan.ts';
import type { AttemptRequest } from '../../attempt/request.ts';
import { variablesIn, type AttemptContext } from '../../context.ts';

/** In a larger directory, only this many files and those named after the test are watched. */
const MOST_WATCHED = 500;

type Stamps = ReadonlyMap<string, string>;
type Schedule = NonNullable<AttemptRequest['scheduleScript']>;

/** Finds the files that the reference's script changed there, and that the other script found and didn't write anew. */
export class SharedFiles {
  /** As a message names them. Known once the second script has run. */
  leftovers: string[] = [];
  readonly #test: Test;
  /** What the reference changed, with each file's stamp after that. A file that it removed has none. */
  readonly #changed = new Map<string, string | undefined>();
  /** What the input holds after the reference has changed it. */
  #changedInput: Buffer | undefined;

  constructor(test: Test) {
    this.#test = test;
  }

  readonly watchReference: Schedule = async (runScript, context) => {
    const [before, input] = [this.#stamps(context), this.#inputBytes()];
    const run = await runScript();
    const after = this.#stamps(context);
    for (const path of new Set([...before.keys(), ...after.keys()])) {
      // The limit may have pushed a file off one of the lists.
      const stamp = stampOf(path);
      if (
        before.get(path) !== stamp &&
        (before.has(path) || before.size < MOST_WATCHED || isNamedAfter(this.#test, path))
      )
        this.#changed.set(path, stamp);
    }
    const inputNow = this.#inputBytes() ?? NOTHING;
    if (input && !input.equals(inputNow)) this.#changedInput = inputNow;
    return run;
  };

  readonly watchTested: Schedule = async (runScript, context) => {
    // A teardown or a setup may have put things back.
    const isAsLeft = ([path, stamp]: [string, string | undefined]): boolean => stampOf(path) === stamp;
    const found = [...this.#changed].filter(isAsLeft);
    const input = this.#test.each?.input?.path;
    const getsChangedInput = input !== undefined && this.#changedInput?.equals(this.#inputBytes() ?? NOTHING) === true;
    // File times advance in ticks of up to 10 ms. A file that is written again within one tick would look untouched.
    if (found.length > 0) await pause(10);
    const run = await runScript();
    const commonDir = variablesIn(context).COMMONDIR ?? '';
    const paths = [...(getsChangedInput ? [input] : []), ...found.filter(isAsLeft).map(([path]) => path)];
    this.leftovers = paths.map((path) =>
      path.startsWith(`${commonDir}/`) ? `$COMMONDIR${path.slice(commonDir.length)}` : path,
    );
    return run;
  };

  #inputBytes(): Buffer | undefined {
    const path = this.#test.each?.input?.path;
    return path === undefined ? undefined : orUndefined(() => readStart(path, TEXT_LIMIT));
  }

  #stamps(context: AttemptContext): Stamps {
    const input = this.#test.each?.input?.path;
    const directories = [variablesIn(context).COMMONDIR ?? [], input === undefined ? [] : dirname(input)].flat();
    const stamps = new Map<string, string>();
    // The list grows while it is walked, so files near the top come first.
    for (const directory of directories) {
      for (const entry of orUndefined(() => readdirSync(directory, { withFileTypes: true })) ?? []) {
        const path = inside(directory, entry.name);
        if (stamps.size >= MOST_WATCHED && !isNamedAfter(this.#test, path)) continue;
        if (!entry.isDirectory()) stamps.set(path, stampOf(path) ?? '');
        else if (entry.name !== '.git' && directories.length < MOST_WATCHED) directories.push(path);
      }
    }
    return stamps;
  }
}

export function isNamedAfter({ baseName, each }: Test, path: string): boolean {
  const name = each?.input ? basename(each.input.path, extname(each.input.path)) : baseName;
  const file = basename(path);
  return file === name || file.startsWith(`${name}.`);
}

/** It changes when the file is written, but not with its mode. Undefined if there is no such file. */
function stampOf(path: string): string | undefined {
  const stats = orUndefined(() => lstatSync(path, { bigint: true }));
  return stats && `${stats.ino} ${stats.size} ${stats.mtimeNs}`;
}
