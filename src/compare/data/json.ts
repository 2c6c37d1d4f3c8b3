import { parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';
import { canonicalMap, canonicalNumber, DataError } from './canonical.ts';

/** JSON.parse would round big numbers and hide repeated keys. */
export function canonicalJson(text: string): string {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { disallowComments: true });
  const [first] = errors;
  if (first) {
    const words = printParseErrorCode(first.error).replace(/\B[A-Z]/g, ' $&');
    throw new DataError(words.toLowerCase(), first.offset);
  }
  const write = (node: Node | undefined): string => {
    const children = node?.children ?? [];
    if (node?.type === 'array') return `[${children.map(write).join(',')}]`;
    if (node?.type === 'object')
      return canonicalMap(children.map((pair) => [write(pair.children?.[0]), write(pair.children?.[1])]));
    if (node?.type === 'number') return canonicalNumber(text.slice(node.offset, node.offset + node.length)) ?? '';
    return JSON.stringify(node?.value);
  };
  return write(root);
}
