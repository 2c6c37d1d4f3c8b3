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
  parseAllDocuments,
  Parser,
  type CST,
  type Document,
  type Scalar,
  type YAMLMap,
} from 'yaml';
import { formatSize, MIB } from '../../text/units.ts';
import { TEXT_LIMIT } from '../limits.ts';
import {
  canonicalList,
  canonicalMap,
  canonicalNumber,
  DataError,
  DataLimitError,
  tooDeep,
  type SpanWalker,
} from './canonical.ts';

const CORE_TAG = /^tag:yaml\.org,2002:(?:str|int|float|bool|null|map|seq)$/;
const MAX_LEVELS = 1000;
/**
 * The library recurses, and V8 aborts if it compiles a regular expression when the stack is nearly full. Deeper
 * documents go to the worker, which has a larger stack.
 */
const MAX_LEVELS_ON_MAIN = 200;
/** The library's syntax trees take about a hundred times the memory of their text. */
const LARGEST_DOCUMENT = 16 * MIB;

export function canonicalYaml(text: string, writeNumber = canonicalNumber): string {
  checkSizes(text);
  // The library's check for duplicate keys takes quadratic time, so checkKeys does it instead.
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
    if (isMainThread && deepest > MAX_LEVELS_ON_MAIN) throw new RangeError('too deep for the main thread');
    return token;
  };
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) yield checked(token);
    deepest = Math.max(deepest, parser.stack.length);
    // The stack also holds the document and a scalar.
    if (deepest > MAX_LEVELS + 2) throw tooDeep(MAX_LEVELS, parser.offset);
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
    // A block's range includes its last line ending.
    while (end > start && /\s/.test(text.charAt(end - 1))) end--;
    if (start === end) {
      let at = start;
      while (text[at - 1] === ' ') at--;
      return each(path, { start: at, end: at, before: ' ' });
    }
    // A block list may have the same indentation as its key, but the string that replaces it must be indented more.
    const mayHang = isSeq(node) && !node.flow && typeof path.at(-1) === 'string';
    each(path, { start, end, before: mayHang ? '  ' : '' });
  };
  for (const { contents } of parseAllDocuments(text, { intAsBigInt: true, logLevel: 'silent', uniqueKeys: false }))
    walk(contents);
};
