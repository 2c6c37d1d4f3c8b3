import { encodeText, hasRawBytes } from '../../text/bytes.ts';
import type { Environment, LayeredEnvironment } from '../launcher.ts';

/**
 * Spare bytes, so that a value can grow without the block being rebuilt. They also make the buffer large enough to be
 * allocated outside V8's heap, where the garbage collector could move it.
 */
const SLACK = 128;

/** The `envp` of posix_spawn: pointers to `NAME=VALUE` strings, and then a null. */
interface Block {
  readonly pointers: BigUint64Array;
  readonly strings: Buffer;
  /** Where the values of the `own` variables are, and what they hold now. */
  readonly slots: ReadonlyMap<string, { readonly start: number; readonly room: number; value: string }>;
}

/** Encodes what tests share once. Each spawn only rewrites the values that differ from the last. */
export class EnvironmentBlocks {
  readonly #addressOf: (memory: Buffer) => bigint;
  readonly #blocks = new WeakMap<Environment, Block>();

  constructor(addressOf: (memory: Buffer) => bigint) {
    this.#addressOf = addressOf;
  }

  /** Valid until the next call. */
  pointersFor(env: LayeredEnvironment): BigUint64Array {
    const known = this.#blocks.get(env.shared);
    if (known && rewrite(known, env.own)) return known.pointers;
    const block = this.#encode(env);
    this.#blocks.set(env.shared, block);
    return block.pointers;
  }

  #encode({ shared, own }: LayeredEnvironment): Block {
    const slots = new Map<string, { start: number; room: number; value: string }>();
    const offsets: number[] = [];
    let [text, size] = ['', 0];
    for (const [name, value] of Object.entries({ ...shared, ...own })) {
      const isOwn = Object.hasOwn(own, name);
      const entry = `${name}=${value}${'\0'.repeat(isOwn ? SLACK : 1)}`;
      const end = size + (hasRawBytes(entry) ? encodeText(entry).length : Buffer.byteLength(entry));
      const start = isOwn ? size + Buffer.byteLength(name) + 1 : undefined;
      if (start !== undefined) slots.set(name, { start, room: end - start, value });
      offsets.push(size);
      [text, size] = [text + entry, end];
    }
    const strings = Buffer.allocUnsafeSlow(size + SLACK);
    encodeText(text).copy(strings);
    const address = this.#addressOf(strings);
    return { strings, slots, pointers: new BigUint64Array([...offsets.map((offset) => address + BigInt(offset)), 0n]) };
  }
}

/** Updates the values in place. Returns false if the block has different variables, or too little room. */
function rewrite({ strings, slots }: Block, own: Environment): boolean {
  let count = 0;
  for (const name in own) {
    const slot = slots.get(name);
    const value = own[name] ?? '';
    if (!slot) return false;
    count++;
    if (slot.value === value) continue;
    if (hasRawBytes(value)) return false;
    const size = strings.write(value, slot.start, slot.room - 1);
    // A character that did not fit is up to four bytes long.
    if (size + 4 >= slot.room) return false;
    strings[slot.start + size] = 0;
    slot.value = value;
  }
  return count === slots.size;
}
