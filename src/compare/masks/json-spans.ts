import { visit } from 'jsonc-parser';
import type { SpanWalker } from './spans.ts';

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
