import { isMainThread } from 'node:worker_threads';
import {
  Composer,
  isAlias,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  Lexer,
  Parser,
  type CST,
  type Document,
  type Scalar,
  type YAMLMap,
} from 'yaml';
import { formatSize, MIB } from '../../text/units.ts';
import { TEXT_LIMIT } from '../limits.ts';
import { canonicalList, canonicalMap, canonicalNumber, DataError, DataLimitError, tooDeep } from './canonical.ts';

const CORE_TAG = /^tag:yaml\.org,2002:(?:str|int|float|bool|null|map|seq)$/;
const MOST_LEVELS = 1000;
/** The library recurses, and V8 aborts if it compiles an expression at the end of the stack. A thread has a larger one. */
const MOST_LEVELS_ON_MAIN = 200;
/** The library's syntax trees take about a hundred times the memory of their text. */
const LARGEST_DOCUMENT = 16 * MIB;

export function canonicalYaml(text: string, writeNumber = canonicalNumber): string {
  checkSizes(text);
  // The library's own check of keys holds each against all the others.
  const composer = new Composer({ intAsBigInt: true, logLevel: 'error', uniqueKeys: false });
  const aliases = { size: 0 };
  return Array.from(composer.compose(tokensOf(text)), (document) => {
    const [first] = document.errors;
    if (first?.code === 'RESOURCE_EXHAUSTION') throw new RangeError(first.message);
    if (first) throw new DataError(first.message, first.pos[0]);
    return writeDocument(document, aliases, writeNumber);
  }).join('\n');
}

function checkSizes(text: string): void {
  let start = 0;
  for (const { index } of text.matchAll(/\n(?:---|\.\.\.)\s|$/g)) {
    if (index - start > LARGEST_DOCUMENT)
      throw new DataLimitError(`a document is larger than the limit of ${formatSize(LARGEST_DOCUMENT)}`, start);
    start = index + 1;
  }
}

function* tokensOf(text: string): Generator<CST.Token> {
  const parser = new Parser();
  let deepest = 0;
  const checked = (token: CST.Token): CST.Token => {
    if (isMainThread && deepest > MOST_LEVELS_ON_MAIN) throw new RangeError('too deep for the main thread');
    return token;
  };
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) yield checked(token);
    deepest = Math.max(deepest, parser.stack.length);
    // The stack also holds the document and a scalar.
    if (deepest > MOST_LEVELS + 2) throw tooDeep(MOST_LEVELS, parser.offset);
  }
  for (const token of parser.end()) yield checked(token);
}

/** Works on the syntax tree, because plain values have lost their tags and their digits. */
function writeDocument(document: Document, aliases: { size: number }, writeNumber: typeof canonicalNumber): string {
  // The latest node with each anchor. The library would search the whole document for each alias.
  const anchors = new Map<string, { text?: string }>();
  const write = (node: unknown): string => {
    if (isPair(node)) return canonicalMap([[write(node.key), write(node.value)]]);
    if (!isNode(node)) return 'null';
    const offset = node.range?.[0] ?? 0;
    if (isAlias(node)) {
      const text = anchors.get(node.source)?.text;
      if (text === undefined) throw new DataError(`the alias *${node.source} has no complete anchor before it`, offset);
      if ((aliases.size += text.length) > TEXT_LIMIT)
        throw new DataLimitError(
          `its aliases expand to too much data (the limit is ${formatSize(TEXT_LIMIT)})`,
          offset,
        );
      return text;
    }
    const written: { text?: string } = {};
    if (node.anchor !== undefined) anchors.set(node.anchor, written);
    let text = node.tag === undefined || CORE_TAG.test(node.tag) ? '' : `!<${node.tag}>`;
    if (isMap(node)) {
      checkKeys(node);
      text += canonicalMap(node.items.map((pair) => [write(pair.key), write(pair.value)]));
    } else if (isSeq(node)) text += canonicalList(node.items.map(write));
    else if (isScalar(node)) text += writeScalar(node, writeNumber);
    return (written.text = text);
  };
  return write(document.contents);
}

function checkKeys({ items }: YAMLMap): void {
  const seen = new Set<unknown>();
  for (const { key } of items) {
    if (!isScalar(key) || Number.isNaN(key.value)) continue;
    if (seen.has(key.value)) throw new DataError('Map keys must be unique', key.range?.[0] ?? 0);
    seen.add(key.value);
  }
}

function writeScalar({ value, source = '' }: Scalar, writeNumber: typeof canonicalNumber): string {
  if (typeof value === 'bigint') return canonicalNumber(String(value)) ?? '';
  if (typeof value === 'number') return writeNumber(source) ?? String(value);
  return JSON.stringify(value) ?? source;
}
