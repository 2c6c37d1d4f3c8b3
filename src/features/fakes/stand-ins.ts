// The scripts that take the place of faked commands. listener.ts is the other end of their conversation.
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { holdsExactly } from '../../files/content.ts';
import { explainingErrors, orUndefined } from '../../files/errors.ts';
import { findProgram, isExecutable } from '../../files/paths.ts';
import { shellQuote } from '../../text/shell.ts';
import { UserError } from '../../text/user-error.ts';

/** The status of a stand-in that gives no answer. As for `env` and `timeout`, it means that the command itself never ran. */
export const REFUSED = 125;
export const MOST_AT_ONCE = 500;

/**
 * A stand-in claims a number by making the file `N.call`, which holds its arguments. It then writes `N EVENT` lines to the
 * pipe `events`, and reads its orders from `N.pipe`. For a short reply it starts no other program.
 *
 * Opening `events` for reading too, and closing that again, makes the write fail and not block if cmdtest has gone.
 */
function answering(name: string, directory: string): string {
  const [cat, mkfifo] = ['cat', 'mkfifo'].map(systemProgram);
  return `#!/bin/sh
set -Cf
IFS=' '
cmdtest_dir=${shellQuote(directory)}
cmdtest_n=0
cmdtest_fail() { echo ${shellQuote(`cmdtest: the stand-in for ${name} cannot answer, because its test has ended`)} >&2; exit ${REFUSED}; }
cmdtest_tell() { [ -p "$cmdtest_dir/events" ] && echo "$cmdtest_n $1" 9<>"$cmdtest_dir/events" >>"$cmdtest_dir/events" 9>&- || cmdtest_fail; }
until printf '%s\\0' ${shellQuote(name)} "$PWD" "$PATH" "$@" 2>/dev/null >"$cmdtest_dir/$cmdtest_n.call"; do
  cmdtest_n=$((cmdtest_n + 1))
  [ "$cmdtest_n" -lt ${2 * MOST_AT_ONCE} ] || { cmdtest_tell lost; cmdtest_fail; }
done
[ -p "$cmdtest_dir/$cmdtest_n.pipe" ] || ${mkfifo} -m 600 "$cmdtest_dir/$cmdtest_n.pipe" || { cmdtest_tell lost; cmdtest_fail; }
cmdtest_tell call
while read -r cmdtest_order cmdtest_rest <"$cmdtest_dir/$cmdtest_n.pipe"; do
  case $cmdtest_order in
  read) ${cat} >|"$cmdtest_dir/files/$cmdtest_rest"; cmdtest_tell $? ;;
  run) (. "$cmdtest_dir/files/$cmdtest_rest"); cmdtest_tell $? ;;
  reply)
    cmdtest_tell done
    for cmdtest_step in $cmdtest_rest; do
      case $cmdtest_step in
      1*) printf %b "\${cmdtest_step#?}" 2>/dev/null ;;
      2*) printf %b "\${cmdtest_step#?}" >&2 ;;
      o*) ${cat} "$cmdtest_dir/files/\${cmdtest_step#?}" 2>/dev/null ;;
      e*) ${cat} "$cmdtest_dir/files/\${cmdtest_step#?}" >&2 ;;
      x*) exit "\${cmdtest_step#?}" ;;
      esac
    done
    ;;
  esac
done
cmdtest_fail
`;
}

function refusing(name: string): string {
  const message = `cmdtest: ${name} is faked, and only the script and the server may call it; a hook, filter or verify script must call the real one by its path`;
  return `#!/bin/sh\necho ${shellQuote(message)} >&2\nexit ${REFUSED}\n`;
}

/** By its path, because the command may be faked itself. */
function systemProgram(name: string): string {
  const path = findProgram(name, `/usr/bin:/bin:${process.env.PATH ?? ''}`);
  if (path === undefined) throw new UserError(`--fake needs ${name}, which is not on PATH`);
  return shellQuote(path);
}

/** Where the stand-ins of one attempt are, and the files through which they talk. */
export interface StandIns {
  readonly directory: string;
  readonly bin: string;
  /** False if the test has removed one, so that a shell may have found the real program. */
  areIntact(): boolean;
  /** Lets a later attempt use them. */
  release(): void;
}

/** The stand-ins of one suite. They stay until the suite ends, so that no process finds the real program in their place. */
export class SuiteStandIns {
  readonly #top: string;
  readonly #free = new Map<string, string[]>();
  readonly #refusing = new Map<string, string>();
  #count = 0;

  constructor(top: string) {
    this.#top = top;
  }

  forScript(names: readonly string[]): StandIns {
    const free = this.#free.get(names.join()) ?? [];
    this.#free.set(names.join(), free);
    const directory = free.pop() ?? this.#newDirectory();
    const bin = `${directory}/bin`;
    writeScripts(bin, names, (name) => answering(name, directory));
    return {
      directory,
      bin,
      areIntact: () => names.every((name) => isExecutable(`${bin}/${name}`)),
      release: () => void free.push(directory),
    };
  }

  /** The directory of those that refuse. */
  forHooks(names: readonly string[]): string {
    const bin = this.#refusing.get(names.join()) ?? this.#newDirectory();
    this.#refusing.set(names.join(), bin);
    writeScripts(bin, names, refusing);
    return bin;
  }

  #newDirectory(): string {
    if (this.#top.includes(':'))
      throw new UserError(
        `--fake: PATH cannot hold ${dirname(this.#top)}; choose a directory without a colon with --tempdir`,
      );
    return `${this.#top}/fakes/${String(this.#count++).padStart(3, '0')}`;
  }
}

/** Each is checked before every use, because a shell would pass over one that is missing or can't be run. */
function writeScripts(bin: string, names: readonly string[], scriptFor: (name: string) => string): void {
  for (const name of names) {
    const [path, script] = [`${bin}/${name}`, Buffer.from(scriptFor(name))];
    if (isExecutable(path) && orUndefined(() => holdsExactly(path, script))) continue;
    explainingErrors(`write ${path}`, () => {
      mkdirSync(bin, { recursive: true });
      writeFileSync(path, script);
      chmodSync(path, 0o755);
    });
    if (!isExecutable(path))
      throw new UserError(`--fake: programs cannot be run from ${bin}; choose another directory with --tempdir`);
  }
}
