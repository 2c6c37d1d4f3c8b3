import { UserError } from '../../text/user-error.ts';

export type Verb =
  | 'run'
  | 'successfully run'
  | 'get'
  | 'get no'
  | 'is'
  | 'is no'
  | 'contains'
  | 'does not contain'
  | 'matches'
  | 'does not match'
  | 'containing'
  | 'fails';

/** One side of the verb. */
interface Side {
  noun?: 'file' | 'dir' | 'output' | 'error';
  readonly spans: string[];
}

/** The skeleton of a step: its keywords and code spans. All other words are prose. */
export interface Sentence {
  readonly subject: Side;
  verb?: Verb;
  readonly object: Side;
  readonly adjectives: Set<string>;
  /** How many times `or` came after a code span. */
  alternatives: number;
  /** A verb after the first, which bbt ignores. */
  extraVerb?: string;
}

const TOKEN = /``(.+?)``|`([^`]*)`|([^\s_*()`]+)|`/g;
const VERBS = new Map<string, Verb>([
  ['run', 'run'],
  ['running', 'run'],
  ['get', 'get'],
  ['is', 'is'],
  ['contain', 'contains'],
  ['contains', 'contains'],
  ['containing', 'containing'],
  ['match', 'matches'],
  ['matches', 'matches'],
  ['fail', 'fails'],
  ['fails', 'fails'],
]);
const NOUNS = new Map<string, Side['noun']>([
  ['file', 'file'],
  ['dir', 'dir'],
  ['directory', 'dir'],
  ['output', 'output'],
  ['error', 'error'],
]);
const ADJECTIVES = ['new', 'executable', 'unordered', 'successfully'];
const NEGATIONS = ['no', 'not', 'dont', 'doesnt', "doesn't"];
/** bbt ignores these negations as prose, and so checks the opposite of what was meant. */
const OTHER_NEGATIONS = /n['’]t$|^(?:never|cannot|without|neither|nor)$/;

export function parseSentence(text: string): Sentence {
  const sentence: Sentence = { subject: { spans: [] }, object: { spans: [] }, adjectives: new Set(), alternatives: 0 };
  /** A negation that has not been attached to a verb yet. */
  let negation: string | undefined;
  for (const [, long, short, written] of text.matchAll(TOKEN)) {
    const { verb, subject, object, adjectives } = sentence;
    const [side, span, word = ''] = [verb ? object : subject, long?.trim() ?? short, written?.toLowerCase()];
    const isComplete =
      verb === 'fails' || object.spans.length > 0 || object.noun === 'error' || object.noun === 'output';
    if (span !== undefined) side.spans.push(span);
    else if (written === undefined) throw new UserError('a backtick is not closed');
    else if (NOUNS.has(word)) side.noun = onlyNoun(side.noun, NOUNS.get(word));
    else if (ADJECTIVES.includes(word)) adjectives.add(word);
    else if (word === 'or') sentence.alternatives = object.spans.length;
    else if (NEGATIONS.includes(word) && (verb === 'is' || verb === 'get') && !isComplete) sentence.verb = `${verb} no`;
    else if (NEGATIONS.includes(word) || OTHER_NEGATIONS.test(word)) negation ??= isComplete ? undefined : word;
    else if (VERBS.has(word) && verb) sentence.extraVerb ??= word;
    else if (VERBS.has(word)) {
      const plain = VERBS.get(word);
      const negated =
        negation && (plain === 'contains' ? 'does not contain' : plain === 'matches' ? 'does not match' : undefined);
      if (negated) negation = undefined;
      sentence.verb = negated || (plain === 'run' && adjectives.has('successfully') ? 'successfully run' : plain);
    }
  }
  if (negation === undefined) return sentence;
  throw new UserError(
    `"${negation}" would be ignored here; the negative forms are: get no, is no, does not contain, does not match`,
  );
}

/** Rejects a second noun. bbt keeps only the last one, so "no error and no output" would check only the output. */
function onlyNoun(earlier: Side['noun'], noun: Side['noun']): Side['noun'] {
  if (earlier === noun || (earlier !== 'error' && earlier !== 'output')) return noun;
  throw new UserError(`this step speaks of both "${earlier}" and "${noun}", and can check only one`);
}
