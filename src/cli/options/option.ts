// What an option is, and the functions with which the option tables declare one.
/**
 * Where an option is allowed.
 * - `test`: in `foo.options`, in `.cmdtestrc` and on the command line.
 * - `suite` and `run`: in `.cmdtestrc` and on the command line. A `run` option applies to the whole run.
 * - `command-line`: only on the command line.
 * - `script`: only in `foo.options`.
 */
export type OptionScope = 'script' | 'test' | 'suite' | 'run' | 'command-line';

/** Where a value was written. A relative path in it starts at that directory. */
export interface Origin {
  readonly directory: string;
  /** `file:line`, if it was in a file. */
  readonly location?: string;
}

export type Parser<V> = (text: string, origin: Origin) => V;

/**
 * Returns the end of a value if that is a path relative to the value's origin. The path must be rewritten when the
 * value is stored elsewhere.
 */
export type PathPart = (text: string) => string | undefined;

/** What parsing, options files, --help, the man page and completion know of an option. */
export interface Option<T> {
  /** Without the dashes. */
  readonly name: string;
  readonly short?: string;
  /** A `switch` also has a `--no-` form, and a `negative` has only that form. An `optional` value must follow `=`. */
  readonly form: 'action' | 'switch' | 'negative' | 'value' | 'optional';
  readonly argument?: string;
  readonly choices?: readonly string[];
  readonly repeatable?: boolean;
  readonly pathPart?: PathPart;
  readonly scope: OptionScope;
  readonly help: string;
  /** Accepted only for compatibility with the original cmdtest. Help and completion leave it out. */
  readonly legacy?: boolean;
  readonly initial: T;
  /** Reads a value, or `true` and `false` for the two forms of a switch, and returns the change that it makes. */
  read(given: string | boolean, origin: Origin): Change<T>;
}

export interface Change<T> {
  applyTo(previous: T): T;
}

export type OptionTable<S> = { readonly [K in keyof S]: Option<S[K]> };

interface OptionSpec {
  readonly short?: string;
  readonly choices?: readonly string[];
  readonly pathPart?: PathPart;
  readonly scope: OptionScope;
  readonly help: string;
  readonly legacy?: boolean;
}

export function action(name: string, spec: Omit<OptionSpec, 'scope'>): Option<boolean> {
  return {
    name,
    form: 'action',
    scope: 'command-line',
    initial: false,
    read: () => ({ applyTo: () => true }),
    ...spec,
  };
}

/** An action that may name what it is for, as in `--name=A,B`. Its list is empty if it names nothing. */
export function actionWithList(
  name: string,
  argument: string,
  parse: (text: string) => string[],
  spec: Omit<OptionSpec, 'scope'>,
): Option<readonly string[] | undefined> {
  const read = (given: string | boolean): Change<readonly string[] | undefined> => {
    const items = typeof given === 'string' ? parse(given) : [];
    return { applyTo: (previous = []) => [...previous, ...items] };
  };
  return { name, form: 'optional', argument, scope: 'command-line', initial: undefined, read, ...spec };
}

export function toggle<T extends boolean | undefined>(name: string, initial: T, spec: OptionSpec): Option<T | boolean> {
  return {
    name,
    form: initial ? 'negative' : 'switch',
    initial,
    read: (given) => ({ applyTo: () => given === true }),
    ...spec,
  };
}

export function value<T>(usage: string, parse: Parser<T>, initial: NoInfer<T>, spec: OptionSpec): Option<T> {
  return withArgument<T, T>(usage, parse, initial, (_, parsed) => parsed, spec);
}

/** An option without a default. */
export function maybe<T>(usage: string, parse: Parser<T>, spec: OptionSpec): Option<T | undefined> {
  return value<T | undefined>(usage, parse, undefined, spec);
}

export function list<T>(usage: string, parse: Parser<T | T[]>, spec: OptionSpec): Option<readonly T[]> {
  const add = (previous: readonly T[], parsed: T | T[]): readonly T[] => previous.concat(parsed);
  return { ...withArgument(usage, parse, [], add, spec), repeatable: true };
}

/** `usage` is `name ARGUMENT`, or `name[=ARGUMENT]`, whose parser gets '' if the value is left out. */
function withArgument<T, V>(
  usage: string,
  parse: Parser<V>,
  initial: T,
  combine: (previous: T, parsed: V) => T,
  spec: OptionSpec,
): Option<T> {
  const [, name = usage, required, optional] = /^([\w-]+)(?: (.+)|\[=(.+)\])$/.exec(usage) ?? [];
  const read = (given: string | boolean, origin: Origin): Change<T> => {
    const parsed = parse(typeof given === 'string' ? given : '', origin);
    return { applyTo: (previous) => combine(previous, parsed) };
  };
  return { name, form: optional ? 'optional' : 'value', argument: required ?? optional, initial, read, ...spec };
}

/** The spellings of an option, with what each means if it takes no value. */
export function spellingsOf({ name, form }: Option<unknown>): [string, boolean][] {
  const negative: [string, boolean] = [`no-${name}`, false];
  if (form === 'negative') return [negative];
  return form === 'switch' ? [[name, true], negative] : [[name, true]];
}

/** As the manual writes it: `-j, --jobs N`. */
export function usageOf({ name, short, form, argument }: Option<unknown>): string {
  const long = form === 'negative' ? `--no-${name}` : `--${name}`;
  const tail = form === 'value' ? ` ${argument}` : form === 'optional' ? `[=${argument}]` : '';
  return `${short ? `-${short}, ` : ''}${long}${tail}`;
}
