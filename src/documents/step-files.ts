import { basename } from 'node:path';
import { shellQuote } from '../text/shell.ts';
import { visibleLine } from '../text/visible.ts';
import { describeBinding, type BindingMatch } from './bindings.ts';
import { readDocument, type Document } from './document.ts';
import type { Implementation } from './implementations.ts';
import type { ReaderSettings } from './reader.ts';
import type { Action } from './scenario.ts';
import { claimUniqueName, command, slug, withInput } from './shell.ts';

const DEFAULT_SHELL_ARGUMENTS = ['-xeu'];

/**
 * Matches code that may behave differently in a subshell than in a new shell: code that uses the shell's process id,
 * name or flags, that uses `return`, or that runs other code which we can't inspect.
 */
const NEEDS_NEW_SHELL =
  /\$\{?[$0-]|\b(?:PPID|LINENO|return|eval|source|step_\w+)\b|(?:^|[;&|({]|\b(?:then|else|do|if|while|until|command)\b|!)[ \t]*\.[ \t]/m;

/**
 * Collects a suite's files under steps/: one for each implementation that is used, and the shell libraries that they
 * load.
 */
export class StepFiles {
  readonly files = new Map<string, string>();
  /** For lib/settings.sh: how `perform` starts one of the files. */
  readonly setting: string;
  readonly #names = new Map<Implementation, string>();
  readonly #taken = new Map<string, number>();
  readonly #isShell: boolean;
  readonly #mayFork: boolean;
  readonly #prelude: string;

  /** Set `mayFork` only if the suite's library defines `perform_forked`. */
  constructor({ shell, shellArguments, shellLibraries }: ReaderSettings, mayFork = false) {
    const words = shellArguments.length > 0 ? shellArguments.filter((word) => word !== '') : DEFAULT_SHELL_ARGUMENTS;
    const pythonPath = shell.includes('python') ? 'PYTHONPATH="${PYTHONPATH:+$PYTHONPATH:}$SRCDIR" ' : '';
    this.setting = `step_shell=${shellQuote(pythonPath + command(shell, ...words))}`;
    this.#isShell = /^(?:ba|da|a|k|mk|z)?sh$/.test(basename(shell));
    const libraries = shellLibraries.map(readDocument);
    this.#prelude = libraries.map((library) => this.#include(library)).join('');
    this.#mayFork =
      mayFork &&
      shell === '/bin/sh' &&
      shellArguments.length === 0 &&
      !libraries.some(({ text }) => NEEDS_NEW_SHELL.test(text));
  }

  /** The action of a step that an implementation matched, with the step's code block if it has one. */
  perform({ binding, match }: BindingMatch<Implementation>, block?: string): Action {
    const captures = match.slice(1).map((capture = '') => capture);
    const code = command(this.#forks(binding) ? 'perform_forked' : 'perform', this.nameOf(binding), ...captures);
    return {
      meaning: [
        describeBinding(binding),
        ...captures.map((capture, index) => `MATCH_${index + 1}=${shellQuote(capture)}`),
      ].join(' '),
      code: block === undefined ? code : `${withInput('block', block)}\n${code}`,
    };
  }

  nameOf(implementation: Implementation): string {
    const known = this.#names.get(implementation);
    if (known !== undefined) return known;
    const words = `${implementation.kind} ${implementation.pattern.replace(/\\.|\[[^\]]*\]|\?P<\w+>/g, ' ')}`;
    const name = claimUniqueName(this.#taken, slug(words));
    const heading = this.#isShell ? `# ${visibleLine(describeBinding(implementation))}\n` : '';
    this.files.set(
      `steps/${name}`,
      `${heading}${this.#forks(implementation) ? 'set -xeu\n' : ''}${this.#prelude}${implementation.code.replace(/\n+$/, '\n')}`,
    );
    this.#names.set(implementation, name);
    return name;
  }

  #forks({ code }: Implementation): boolean {
    return this.#mayFork && !NEEDS_NEW_SHELL.test(code);
  }

  /**
   * A shell can source a library. For any other language, the library's text is put before each step's code, as yarn
   * does.
   */
  #include({ path, text }: Document): string {
    if (!this.#isShell) return `${text}\n\n`;
    const name = claimUniqueName(this.#taken, `library-${slug(basename(path))}`);
    this.files.set(`steps/${name}`, text);
    return `. "$SUITEDIR/steps/${name}"\n`;
  }
}
