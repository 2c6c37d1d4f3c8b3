// Takes what varies out of calls. Their masks are numbered apart from those of the script's output.
import { portMask } from '../../compare/masks/port.ts';
import { applySubstitutions } from '../../compare/substitution.ts';
import { orUndefined } from '../../files/errors.ts';
import { masksFor, type Masks } from '../../normalise/masks.ts';
import { normaliseContext } from '../../run/attempt/observe.ts';
import { variablesIn, type AttemptContext } from '../../run/context.ts';
import type { Test } from '../../suite/plan.ts';
import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { UserError } from '../../text/user-error.ts';
import type { Names } from './lines.ts';
import type { CallText } from './matcher.ts';
import { quoteWord, readWords, REAL_DOLLAR } from './words.ts';

export class CallNormaliser {
  /** What a reply may name. */
  readonly names: Names;
  readonly #context: AttemptContext;
  readonly #mask: Masks | undefined;
  readonly #realDollar: RegExp;

  constructor(test: Test, context: AttemptContext, bin: string) {
    const { COMMONDIR = '', HOME = '', TMPDIR = '' } = variablesIn(context);
    const own = (name: string, path: string): Names =>
      path !== '' && context.otherPaths.areIn(Buffer.from(path)) ? { [name]: path } : {};
    this.names = {
      DATADIR: context.dataDir,
      FAKEDIR: bin,
      ...own('COMMONDIR', COMMONDIR),
      ...own('HOME', HOME),
      ...own('TMPDIR', TMPDIR),
      ...(context.port !== undefined && { PORT: String(context.port) }),
    };
    this.#context = context;
    this.#mask = masksFor(normaliseContext(test, context));
    this.#realDollar = new RegExp(`\\$(?=${Object.keys(this.names).join('|')})`, 'g');
  }

  call(command: string, args: readonly string[]): CallText {
    const masked = args.map((arg) => decodeBytes(this.#masked(encodeText(arg.replace(this.#realDollar, REAL_DOLLAR)))));
    const quoted = masked.map((word, at) => ` ${quoteWord(word, args[at])}`).join('');
    const name = quoteWord(command);
    if (this.#context.settings.replacements.length === 0) return { line: name + quoted, words: [command, ...masked] };

    // A rewrite sees the command too, but must not change it.
    const whole = this.#replaced(name + quoted);
    const line = (`${whole} `.startsWith(`${name} `) ? whole : name + this.#replaced(quoted)).trimEnd();
    const words = line.includes('\n') ? undefined : orUndefined(() => readWords(line, Object.keys(this.names)));
    if (words?.[0] !== command) throw new UserError(`--replace has broken the quotes or the line of a call: ${line}`);
    return { line, words };
  }

  /** For a here-document, and for the reply of a program, which is compared like output. */
  text(bytes: Buffer): Buffer {
    return bytes.includes(0)
      ? this.#named(bytes)
      : applySubstitutions(this.#masked(bytes), this.#context.settings.replacements);
  }

  #replaced(text: string): string {
    return decodeBytes(applySubstitutions(encodeText(text), this.#context.settings.replacements));
  }

  #masked(bytes: Buffer): Buffer {
    const { port } = this.#context;
    const named = this.#named(bytes);
    const withPort = port === undefined ? named : Buffer.from(portMask(port)(named.toString('latin1')), 'latin1');
    return this.#mask?.applyNow(withPort) ?? withPort;
  }

  #named(bytes: Buffer): Buffer {
    return this.#context.otherPaths.maskBytes(this.#context.temporaryPaths.maskBytes(bytes));
  }
}
