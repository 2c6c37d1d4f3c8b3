import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { explainingErrors } from '../../files/errors.ts';
import { findProgram, isExecutable, statOrUndefined } from '../../files/paths.ts';
import { programFor } from '../../process/program.ts';
import { variablesIn, type AttemptContext } from '../../run/context.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { UserError } from '../../text/user-error.ts';

/**
 * `--wrap`: a suite's stand-ins for $COMMAND. Each is a script with the program's base name, which hands the program to the
 * wrapper as the user spelled it. They last as long as the suite, because `setup-once` may store the path of one.
 */
export class StandIns {
  readonly #byText = new Map<string, string>();
  /** What output would hold without --wrap, for each temporary path. */
  readonly #names: Record<string, string> = {};

  /** The place with its stand-in, if it needs one. New ones are made beside COMMONDIR. */
  addTo(place: AttemptContext, commonDir: string): AttemptContext {
    const { wrap } = place.settings;
    const command = realCommandIn(place);
    const standIn =
      wrap && command ? this.#make(findWrapper(wrap, variablesIn(place).PATH), command, dirname(commonDir)) : undefined;
    if (this.#byText.size === 0) return place;
    return {
      ...place,
      env: standIn === undefined ? place.env : { ...place.env, own: { ...place.env.own, COMMAND: standIn } },
      temporaryPaths: place.temporaryPaths.after(this.#names),
    };
  }

  #make(wrapper: readonly string[], command: string, top: string): string {
    const text = `#!/bin/sh\nexec ${[...wrapper, command].map(shellQuote).join(' ')} "$@"\n`;
    const path = this.#byText.get(text) ?? `${top}/wrap/${this.#byText.size}/bin/${basename(command)}`;
    this.#byText.set(text, path);
    this.#names[path] = command;
    this.#names[dirname(path)] = dirname(command);
    if (isExecutable(path)) return path;
    explainingErrors(`write ${path} for --wrap`, () => {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
      chmodSync(path, 0o755);
    });
    if (isExecutable(path)) return path;
    throw new UserError(`--wrap: programs cannot be run from ${dirname(top)}; choose another directory with --tempdir`);
  }
}

/** The program under test itself, where $COMMAND may be its stand-in. */
export function realCommandIn({ env }: AttemptContext): string | undefined {
  return env.shared.COMMAND;
}

/** The wrapper's command line, with an absolute path that holds wherever the script goes. */
export function findWrapper([name = '', ...flags]: readonly string[], searchPath: string | undefined): string[] {
  const file = findProgram(name, searchPath);
  if (file === undefined)
    throw new UserError(
      `--wrap ${name}: ${name.includes('/') ? 'there is no such executable file' : 'it is not on PATH'}`,
    );
  const { interpreter, argument = '' } = programFor(file, []).shebang ?? {};
  const needed = interpreter?.endsWith('/env') && /^\w[\w.+-]*$/.test(argument) ? argument : interpreter;
  if (needed !== undefined && !findProgram(needed, searchPath))
    throw new UserError(`--wrap ${name}: its #! line names ${needed}, which cannot be run`);
  return [file, ...flags];
}

/** The wrapper's complaint of a missing program would pass for that program's output. A setup may have built it. */
export function checkWrapped(place: AttemptContext): void {
  const command = realCommandIn(place) ?? '';
  const start = place.settings.cdDatadir ? place.dataDir : (place.startDir ?? place.srcDir);
  if (command.includes('/') ? statOrUndefined(resolve(start, command)) : findProgram(command, variablesIn(place).PATH))
    return;
  throw new UserError(
    `--wrap cannot run ${command}: ${command.includes('/') ? 'there is no such file' : 'it is not on PATH'}`,
  );
}
