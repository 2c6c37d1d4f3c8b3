import { basename } from 'node:path';
import { shellQuote } from '../text/shell-quote.ts';
import { visibleLine } from '../text/visible.ts';
import { describeBinding, type Bound } from './bindings.ts';
import { readDocument, type Document } from './document.ts';
import type { Implementation } from './implementations.ts';
import type { ReaderSettings } from './reader.ts';
import type { Action } from './scenario.ts';
import { claim, command, slug, withInput } from './shell.ts';

const DEFAULT_SHELL_ARGUMENTS = ['-xeu'];

/** What works differently in a copy of a shell: its id, name and flags, `return`, and code that we can't see. */
const NEEDS_NEW_SHELL =
  /\$\{?[$0-]|\b(?:PPID|LINENO|return|eval|source|step_\w+)\b|(?:^|[;&|({]|\b(?:then|else|do|if|while|until|command)\b|!)[ \t]*\.[ \t]/m;

/** The files of a suite that hold the implementations which its steps use, and the shell libraries for those. */
export class StepFiles {
  readonly files = new Map<string, string>();
  /** For lib/settings.sh: how `perform` starts one of the files. */
  readonly setting: string;
  readonly #names = new Map<Implementation, string>();
  readonly #taken = new Map<string, number>();
  readonly #isShell: boolean;
  readonly #mayFork: boolean;
  readonly #prelude: string;

  /** `mayFork` is for a suite whose library has `perform_forked`. */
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
  perform({ binding, match }: Bound<Implementation>, block?: string): Action {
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
    const name = claim(this.#taken, slug(words));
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

  /** A shell can load a library. For any other language it is put before each step's code, as yarn does. */
  #include({ path, text }: Document): string {
    if (!this.#isShell) return `${text}\n\n`;
    const name = claim(this.#taken, `library-${slug(basename(path))}`);
    this.files.set(`steps/${name}`, text);
    return `. "$SUITEDIR/steps/${name}"\n`;
  }
}
