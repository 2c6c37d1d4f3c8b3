import { isAlias, isMap, isNode, isPair, isScalar, isSeq, parseAllDocuments, type Document, type Scalar } from 'yaml';
import { TEXT_LIMIT } from '../limits.ts';
import { canonicalMap, canonicalNumber, DataError } from './canonical.ts';

const CORE_TAG = /^tag:yaml\.org,2002:(?:str|int|float|bool|null|map|seq)$/;

export function canonicalYaml(text: string): string {
  const documents = parseAllDocuments(text, { intAsBigInt: true, prettyErrors: false, logLevel: 'error' });
  return Array.from(documents, (document) => {
    const [first] = document.errors;
    if (first) throw new DataError(first.message, first.pos[0]);
    return writeDocument(document);
  }).join('\n');
}

/** Works on the syntax tree, because plain values have lost their tags and their digits. */
function writeDocument(document: Document): string {
  const written = new Map<unknown, string>();
  let total = 0;
  const write = (node: unknown): string => {
    if (isPair(node)) return canonicalMap([[write(node.key), write(node.value)]]);
    if (!isNode(node)) return 'null';
    const offset = node.range?.[0] ?? 0;
    if (isAlias(node)) {
      const text = written.get(node.resolve(document));
      if (text === undefined) throw new DataError(`the alias *${node.source} has no complete anchor before it`, offset);
      if ((total += text.length) > TEXT_LIMIT) throw new DataError('its aliases expand to too much data', offset);
      return text;
    }
    let text = node.tag === undefined || CORE_TAG.test(node.tag) ? '' : `!<${node.tag}>`;
    if (isMap(node)) text += canonicalMap(node.items.map((pair) => [write(pair.key), write(pair.value)]));
    else if (isSeq(node)) text += `[${node.items.map(write).join(',')}]`;
    else if (isScalar(node)) text += writeScalar(node);
    if (node.anchor !== undefined) written.set(node, text);
    return text;
  };
  return write(document.contents);
}

function writeScalar({ value, source = '' }: Scalar): string {
  if (typeof value === 'bigint') return canonicalNumber(String(value)) ?? '';
  if (typeof value === 'number') return canonicalNumber(source) ?? String(value);
  return JSON.stringify(value) ?? source;
}
