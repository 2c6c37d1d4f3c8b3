import { printParseErrorCode, visit } from 'jsonc-parser';
import { canonicalList, canonicalMap, canonicalNumber, DataError, tooDeep, type SpanWalker } from './canonical.ts';

const MAX_LEVELS = 3000;

/** JSON.parse would round big numbers and hide repeated keys, and a syntax tree takes many times the text's memory. */
export function canonicalJson(text: string, writeNumber = canonicalNumber): string {
  // The items of the innermost open array, or the keys and values of an object in turns.
  let items: string[] = [];
  const outer: string[][] = [];
  const open = (offset: number): void => {
    if (outer.push(items) > MAX_LEVELS) throw tooDeep(MAX_LEVELS, offset);
    items = [];
  };
  const close = (written: string): void => {
    items = outer.pop() ?? [];
    items.push(written);
  };
  visit(
    text,
    {
      onArrayBegin: open,
      onObjectBegin: open,
      onArrayEnd: () => close(canonicalList(items)),
      onObjectEnd: () => close(canonicalMap(pairsOf(items))),
      onObjectProperty: (key) => void items.push(JSON.stringify(key)),
      onLiteralValue(value: unknown, offset, length) {
        const number = typeof value === 'number' ? writeNumber(text.slice(offset, offset + length)) : undefined;
        items.push(number ?? JSON.stringify(value));
      },
      onError(code, offset) {
        const words = printParseErrorCode(code).replace(/\B[A-Z]/g, ' $&');
        throw new DataError(words.toLowerCase(), offset);
      },
    },
    { disallowComments: true },
  );
  return items.join('');
}

function pairsOf(items: readonly string[]): [string, string][] {
  return Array.from({ length: items.length / 2 }, (_, at) => [items[2 * at] ?? '', items[2 * at + 1] ?? '']);
}

export const walkJson: SpanWalker = (text, each) => {
  const path: (string | number)[] = [];
  const starts: number[] = [];
  const found = (start: number, end: number): void => {
    each(path, { start, end });
    const last = path.at(-1);
    if (typeof last === 'number') path[path.length - 1] = last + 1;
  };
  const open = (offset: number): void => {
    starts.push(offset);
    path.push(0);
  };
  const close = (offset: number): void => {
    path.pop();
    found(starts.pop() ?? 0, offset + 1);
  };
  visit(text, {
    onArrayBegin: open,
    onObjectBegin: open,
    onArrayEnd: close,
    onObjectEnd: close,
    onObjectProperty: (key) => void (path[path.length - 1] = key),
    onLiteralValue: (_, offset, length) => found(offset, offset + length),
  });
};
