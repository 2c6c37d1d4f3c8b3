import { isNode, LineCounter, parseDocument } from 'yaml';
import { errorAt, type SourceLocation } from './document.ts';

type Key = string | number;

/** A value in a YAML text, with its location for error messages. */
export class Yaml {
  readonly value: unknown;
  readonly #locationOf: (path: readonly Key[]) => SourceLocation;
  readonly #path: readonly Key[];

  /** `start` is the location of the text's first line. */
  static parse(text: string, start: SourceLocation): Yaml {
    const lineCounter = new LineCounter();
    const document = parseDocument(text, { lineCounter, prettyErrors: false, logLevel: 'error' });
    const locationAt = (offset: number): SourceLocation => ({
      ...start,
      line: start.line + Math.max(0, lineCounter.linePos(offset).line - 1),
    });
    const [error] = document.errors;
    if (error) throw errorAt(locationAt(error.pos[0]), `not valid YAML: ${error.message}`);
    const locationOf = (path: readonly Key[]): SourceLocation => {
      const node = document.getIn(path, true);
      return isNode(node) && node.range
        ? locationAt(node.range[0])
        : path.length > 0
          ? locationOf(path.slice(0, -1))
          : start;
    };
    try {
      // The round trip through JSON rejects an alias that contains itself.
      return new Yaml(JSON.parse(JSON.stringify(document.toJS())), locationOf, []);
    } catch (cause) {
      throw errorAt(start, `not valid YAML: ${(cause as Error).message.split('\n')[0]}`);
    }
  }

  private constructor(value: unknown, locationOf: (path: readonly Key[]) => SourceLocation, path: readonly Key[]) {
    this.value = value ?? undefined;
    this.#locationOf = locationOf;
    this.#path = path;
  }

  get location(): SourceLocation {
    return this.#locationOf(this.#path);
  }

  /** A missing value counts as an empty mapping, or an empty list. */
  mapping(): Record<string, unknown> {
    const { value = {} } = this;
    return typeof value === 'object' && !Array.isArray(value)
      ? (value as Record<string, unknown>)
      : this.reject('a mapping of names to values');
  }

  get(key: string): Yaml {
    const mapping = this.mapping();
    return new Yaml(Object.hasOwn(mapping, key) ? mapping[key] : undefined, this.#locationOf, [...this.#path, key]);
  }

  items(): Yaml[] {
    const { value = [] } = this;
    if (!Array.isArray(value)) this.reject('a list');
    return value.map((item, index) => new Yaml(item, this.#locationOf, [...this.#path, index]));
  }

  /** The items of a list. A single string counts as a list of one. */
  itemsOrOne(): Yaml[] {
    return typeof this.value === 'string' ? [this] : this.items();
  }

  text(): string {
    return typeof this.value === 'string' || typeof this.value === 'number' ? String(this.value) : this.reject('text');
  }

  oneOf<const T>(choices: readonly T[]): T | undefined {
    if (this.value === undefined) return undefined;
    return choices.find((choice) => choice === this.value) ?? this.reject(choices.join(' or '));
  }

  reject(wanted: string): never {
    const name = this.#path.findLast((key) => typeof key === 'string') ?? 'this';
    const subject = typeof this.#path.at(-1) === 'number' ? `each item of ${name}` : name;
    throw errorAt(this.location, `${subject} must be ${wanted}`);
  }
}
