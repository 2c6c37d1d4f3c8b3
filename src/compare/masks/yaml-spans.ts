import { isMap, isNode, isScalar, isSeq, parseAllDocuments } from 'yaml';
import type { SpanWalker } from './spans.ts';

export const walkYaml: SpanWalker = (text, each) => {
  const path: (string | number)[] = [];
  const walk = (node: unknown): void => {
    if (!isNode(node) || !node.range) return;
    const enter = (step: string | number, child: unknown): void => {
      path.push(step);
      walk(child);
      path.pop();
    };
    if (isSeq(node)) node.items.forEach((item, index) => enter(index, item));
    if (isMap(node)) for (const { key, value } of node.items) if (isScalar(key)) enter(String(key.value), value);

    const [start] = node.range;
    let [, end] = node.range;
    // A block's range takes in its last line end.
    while (end > start && /\s/.test(text.charAt(end - 1))) end--;
    if (start === end) {
      let at = start;
      while (text[at - 1] === ' ') at--;
      return each(path, { start: at, end: at, before: ' ' });
    }
    // A list may stand as far left as its key, but a string may not.
    const mayHang = isSeq(node) && !node.flow && typeof path.at(-1) === 'string';
    each(path, { start, end, before: mayHang ? '  ' : '' });
  };
  for (const { contents } of parseAllDocuments(text, { intAsBigInt: true, logLevel: 'silent', uniqueKeys: false }))
    walk(contents);
};
