// Each run has a new directory in DIR. So earlier data never counts, runs can share a DIR, and nothing has to be deleted.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { codeOf, explainingErrors, orUndefined } from '../../files/errors.ts';
import { LATEST, RUN_NAME } from './names.ts';

/** Makes DIR if it is missing, and throws unless we can write there. */
export function checkWritable(directory: string): void {
  explainingErrors(`write coverage data to ${directory}`, () => {
    fs.mkdirSync(directory, { recursive: true });
    fs.accessSync(directory, fs.constants.W_OK | fs.constants.X_OK);
  });
}

/** Returns the name of the new directory. */
export function makeRunDirectory(directory: string): string {
  return explainingErrors(`write coverage data to ${directory}`, () => {
    const numbers = fs.readdirSync(directory).map((name) => BigInt(RUN_NAME.exec(name)?.[1] ?? 0));
    for (let number = numbers.reduce((most, each) => (each > most ? each : most), 0n) + 1n; ; number++) {
      try {
        fs.mkdirSync(join(directory, `run-${number}`));
        return `run-${number}`;
      } catch (error) {
        // Another run may have taken the number just now.
        if (codeOf(error) !== 'EEXIST') throw error;
      }
    }
  });
}

/** Points `latest` at a run, or removes the link if the run has no data. A `latest` of the user's own stays. */
export function markLatest(directory: string, name: string | undefined): void {
  const link = join(directory, LATEST);
  if (RUN_NAME.test(orUndefined(() => fs.readlinkSync(link)) ?? '')) fs.rmSync(link, { force: true });
  if (name !== undefined) orUndefined(() => fs.symlinkSync(name, link));
}

/** Removes a directory if it is empty. */
export function removeIfEmpty(directory: string): void {
  orUndefined(() => fs.rmdirSync(directory));
}
