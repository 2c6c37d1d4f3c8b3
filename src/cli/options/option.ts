/**
 * Where an option may stand besides the command line. Each includes those after it: `test` is also allowed in
 * `foo.options`, `suite` and `run` only in `.cmdtestrc`. A `run` option there applies to the whole run.
 * `script` is apart: it stands in `foo.options` and nowhere else.
 */
export type OptionScope = 'script' | 'test' | 'suite' | 'run' | 'command-line';

/** Where a value was written. A relative path in it starts at that directory. */
export interface Origin {
  readonly directory: string;
  /** `file:line`, if it was in a file. */
  readonly location?: string;
}

export type Parser<V> = (text: string, origin: Origin) => V;

/** The end of a value that is a path from its origin, if it has one. It must be rewritten when the value moves. */
export type PathPart = (text: string) => string | undefined;

/** What parsing, options files, --help, the man page and completion know of an option. */
export interface Option<T> {
  /** Without the dashes. */
  readonly name: string;
  readonly short?: string;
  /** `switch` has a `--no-` form too; `negative` has only that. An `optional` value needs `=`. */
  readonly form: 'action' | 'switch' | 'negative' | 'value' | 'optional';
  readonly argument?: string;
  readonly choices?: readonly string[];
  readonly repeatable?: boolean;
  readonly pathPart?: PathPart;
  readonly reach: OptionScope;
  readonly help: string;
  /** Accepted only for the sake of the tool that we replace: help and completion leave it out. */
  readonly legacy?: boolean;
  readonly initial: T;
  /** Reads a value, or `true` and `false` for the two forms of a switch, and returns the change that it makes. */
  read(given: string | boolean, origin: Origin): Change<T>;
}

export interface Change<T> {
  applyTo(previous: T): T;
}

export type OptionTable<S> = { readonly [K in keyof S]: Option<S[K]> };

interface Facts {
  readonly short?: string;
  readonly choices?: readonly string[];
  readonly pathPart?: PathPart;
  readonly reach: OptionScope;
  readonly help: string;
  readonly legacy?: boolean;
}

export function action(name: string, facts: Omit<Facts, 'reach'>): Option<boolean> {
  return {
    name,
    form: 'action',
    reach: 'command-line',
    initial: false,
    read: () => ({ applyTo: () => true }),
    ...facts,
  };
}

export function toggle<T extends boolean | undefined>(name: string, initial: T, facts: Facts): Option<T | boolean> {
  return {
    name,
    form: initial ? 'negative' : 'switch',
    initial,
    read: (given) => ({ applyTo: () => given === true }),
    ...facts,
  };
}

export function value<T>(usage: string, parse: Parser<T>, initial: NoInfer<T>, facts: Facts): Option<T> {
  return withArgument<T, T>(usage, parse, initial, (_, parsed) => parsed, facts);
}

/** An option without a default. */
export function maybe<T>(usage: string, parse: Parser<T>, facts: Facts): Option<T | undefined> {
  return value<T | undefined>(usage, parse, undefined, facts);
}

export function list<T>(usage: string, parse: Parser<T | T[]>, facts: Facts): Option<readonly T[]> {
  const add = (previous: readonly T[], parsed: T | T[]): readonly T[] => previous.concat(parsed);
  return { ...withArgument(usage, parse, [], add, facts), repeatable: true };
}

/** `usage` is `name ARGUMENT`, or `name[=ARGUMENT]`, whose parser gets '' if the value is left out. */
function withArgument<T, V>(
  usage: string,
  parse: Parser<V>,
  initial: T,
  combine: (previous: T, parsed: V) => T,
  facts: Facts,
): Option<T> {
  const [, name = usage, required, optional] = /^([\w-]+)(?: (.+)|\[=(.+)\])$/.exec(usage) ?? [];
  const read = (given: string | boolean, origin: Origin): Change<T> => {
    const parsed = parse(typeof given === 'string' ? given : '', origin);
    return { applyTo: (previous) => combine(previous, parsed) };
  };
  return { name, form: optional ? 'optional' : 'value', argument: required ?? optional, initial, read, ...facts };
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
