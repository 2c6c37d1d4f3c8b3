import { isNode, LineCounter, parseDocument } from 'yaml';
import { errorAt, type SourceLocation } from './document.ts';

type Key = string | number;

/** A value in a YAML text, which knows its place so that an error can name it. */
export class Yaml {
  readonly value: unknown;
  readonly #placeOf: (path: readonly Key[]) => SourceLocation;
  readonly #path: readonly Key[];

  /** `start` is the place of the text's first line. */
  static parse(text: string, start: SourceLocation): Yaml {
    const lineCounter = new LineCounter();
    const document = parseDocument(text, { lineCounter, prettyErrors: false, logLevel: 'error' });
    const placeAt = (offset: number): SourceLocation => ({
      ...start,
      line: start.line + Math.max(0, lineCounter.linePos(offset).line - 1),
    });
    const [error] = document.errors;
    if (error) throw errorAt(placeAt(error.pos[0]), `not valid YAML: ${error.message}`);
    const placeOf = (path: readonly Key[]): SourceLocation => {
      const node = document.getIn(path, true);
      return isNode(node) && node.range ? placeAt(node.range[0]) : path.length > 0 ? placeOf(path.slice(0, -1)) : start;
    };
    try {
      // Through JSON, which refuses an alias that holds itself.
      return new Yaml(JSON.parse(JSON.stringify(document.toJS())), placeOf, []);
    } catch (cause) {
      throw errorAt(start, `not valid YAML: ${(cause as Error).message.split('\n')[0]}`);
    }
  }

  private constructor(value: unknown, placeOf: (path: readonly Key[]) => SourceLocation, path: readonly Key[]) {
    this.value = value ?? undefined;
    this.#placeOf = placeOf;
    this.#path = path;
  }

  get place(): SourceLocation {
    return this.#placeOf(this.#path);
  }

  /** A missing value counts as an empty mapping, or an empty list. */
  mapping(): Record<string, unknown> {
    const { value = {} } = this;
    return typeof value === 'object' && !Array.isArray(value)
      ? (value as Record<string, unknown>)
      : this.refuse('a mapping of names to values');
  }

  get(key: string): Yaml {
    const mapping = this.mapping();
    return new Yaml(Object.hasOwn(mapping, key) ? mapping[key] : undefined, this.#placeOf, [...this.#path, key]);
  }

  items(): Yaml[] {
    const { value = [] } = this;
    if (!Array.isArray(value)) this.refuse('a list');
    return value.map((item, index) => new Yaml(item, this.#placeOf, [...this.#path, index]));
  }

  /** A list, or one text that stands for a list of one. */
  itemsOrOne(): Yaml[] {
    return typeof this.value === 'string' ? [this] : this.items();
  }

  text(): string {
    return typeof this.value === 'string' || typeof this.value === 'number' ? String(this.value) : this.refuse('text');
  }

  oneOf<const T>(choices: readonly T[]): T | undefined {
    if (this.value === undefined) return undefined;
    return choices.find((choice) => choice === this.value) ?? this.refuse(choices.join(' or '));
  }

  refuse(wanted: string): never {
    const name = this.#path.findLast((key) => typeof key === 'string') ?? 'this';
    const subject = typeof this.#path.at(-1) === 'number' ? `each item of ${name}` : name;
    throw errorAt(this.place, `${subject} must be ${wanted}`);
  }
}
