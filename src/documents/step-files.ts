import { basename } from 'node:path';
import { shellQuote } from '../text/shell-quote.ts';
import { visibleLine } from '../text/visible.ts';
import { describeBinding, type Bound } from './bindings.ts';
import { readDocument } from './document.ts';
import type { Implementation } from './implementations.ts';
import type { ReaderSettings } from './reader.ts';
import type { Action } from './scenario.ts';
import { claim, command, slug, withInput } from './shell.ts';

const DEFAULT_SHELL_ARGUMENTS = ['-xeu'];

/** The files of a suite that hold the implementations which its steps use, and the shell libraries for those. */
export class StepFiles {
  readonly files = new Map<string, string>();
  /** For lib/settings.sh: how `perform` starts one of the files. */
  readonly setting: string;
  readonly #names = new Map<Implementation, string>();
  readonly #taken = new Map<string, number>();
  readonly #isShell: boolean;
  readonly #prelude: string;

  constructor({ shell, shellArguments, shellLibraries }: ReaderSettings) {
    const words = shellArguments.length > 0 ? shellArguments.filter((word) => word !== '') : DEFAULT_SHELL_ARGUMENTS;
    const pythonPath = shell.includes('python') ? 'export PYTHONPATH="${PYTHONPATH:+$PYTHONPATH:}$SRCDIR"; ' : '';
    this.setting = `exec_step() { ${pythonPath}exec ${command(shell, ...words)} "$1"; }`;
    this.#isShell = /^(?:ba|da|a|k|mk|z)?sh$/.test(basename(shell));
    this.#prelude = shellLibraries.map((path) => this.#include(path)).join('');
  }

  /** The action of a step that an implementation matched, with the step's code block if it has one. */
  perform({ binding, match }: Bound<Implementation>, block?: string): Action {
    const captures = match.slice(1).map((capture = '') => capture);
    const code = command('perform', this.nameOf(binding), ...captures);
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
    this.files.set(`steps/${name}`, `${heading}${this.#prelude}${implementation.code.replace(/\n+$/, '\n')}`);
    this.#names.set(implementation, name);
    return name;
  }

  /** A shell can load a library. For any other language it is put before each step's code, as yarn does. */
  #include(path: string): string {
    const { text } = readDocument(path);
    if (!this.#isShell) return `${text}\n\n`;
    const name = claim(this.#taken, `library-${slug(basename(path))}`);
    this.files.set(`steps/${name}`, text);
    return `. "\${0%/*}/${name}"\n`;
  }
}
