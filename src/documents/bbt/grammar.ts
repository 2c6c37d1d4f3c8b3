import { shellQuote } from '../../text/shell.ts';
import { UserError } from '../../text/user-error.ts';
import { lineRegexes } from '../python-regex.ts';
import type { Action } from '../scenario.ts';
import { command, operand, splitWords, withInput } from '../shell.ts';
import type { Sentence } from './sentence.ts';

export interface BbtAction extends Action {
  /** A path that it overwrites or deletes. */
  readonly overwrites?: string;
}

/** The input of a rule. */
interface Parts {
  readonly sentence: Sentence;
  readonly subject: string;
  readonly object: string;
  /** The step's code block. It throws if there is none. */
  readonly block: () => string;
  /** What comparisons ignore. */
  readonly ignored: readonly string[];
}

type Rule = (parts: Parts) => BbtAction;

const RUNS = {
  run: { call: 'try_to_run', meaning: 'run' },
  succeeds: { call: 'run', meaning: 'run, and expect no error from' },
};

const start = (kind: keyof typeof RUNS, line: string): Action => {
  const words = command(...splitWords(line, 'quote at the start of a word'));
  return { meaning: `${RUNS[kind].meaning}: ${words}`, code: `${RUNS[kind].call} ${words}` };
};
const run: Rule = ({ object }) => start('run', object);
const succeeds: Rule = ({ object }) => start('succeeds', object);
const fails: Rule = ({ subject }) => {
  const { meaning, code } = start('run', subject);
  return { meaning: meaning.replace('run', 'run, and expect an error from'), code: `${code}\nexit_code_is_not 0` };
};

const fixed =
  (meaning: string, code: string): Rule =>
  () => ({ meaning, code });
const error = fixed('check that the exit code is not 0', 'exit_code_is_not 0');
const noError = fixed('check that the exit code is 0', 'exit_code_is 0');
const noOutput = fixed('check that the output is empty', 'check_stdout is </dev/null');

const onPath =
  (meaning: string, call: string): Rule =>
  ({ object }) => ({ meaning: `${meaning} ${shellQuote(object)}`, code: command(call, pathOf(object)) });
const isFile = onPath('check that there is the file', 'is_file');
const isDirectory = onPath('check that there is the directory', 'is_directory');
const removes =
  (noun: string): Rule =>
  (parts) => ({
    ...onPath(`remove, if it exists, the ${noun}`, `remove_${noun}`)(parts),
    overwrites: pathOf(parts.object),
  });

const creates =
  (noun: 'file' | 'directory'): Rule =>
  (parts) => {
    const [path, { adjectives }] = [pathOf(parts.subject), parts.sentence];
    const executable = noun === 'file' && adjectives.has('executable') ? ['executable'] : [];
    const making = command(`make_${noun}`, path, ...executable);
    const { meaning, code } = noun === 'file' ? withObjectAsInput(making, parts) : { meaning: '', code: making };
    const what = [...executable, noun, shellQuote(path), ...(meaning ? ['with', meaning] : [])].join(' ');
    if (!adjectives.has('new')) return { meaning: `create, unless it exists, the ${what}`, code };
    return {
      meaning: `create anew the ${what}`,
      code: `${command(`remove_${noun}`, path)}\n${code}`,
      overwrites: path,
    };
  };

const compares =
  (...verb: string[]): Rule =>
  (parts) => {
    const { sentence, subject, object, ignored } = parts;
    const isFile = sentence.subject.spans.length > 0;
    const checking = command(...(isFile ? ['check_file', pathOf(subject)] : ['check_stdout']), ...verb, 'lines');
    const lead = `check that ${isFile ? `the file ${shellQuote(subject)}` : 'the output'} ${WORDS[verb.join(' ')]}`;
    if (verb.includes('matches')) {
      lineRegexes(object);
      return { meaning: `${lead} ${shellQuote(object)}`, code: `${command('text', object)} | ${checking}` };
    }
    const flags = [...ignored, ...(sentence.adjectives.has('unordered') ? ['order'] : [])];
    const { meaning, code } = withObjectAsInput([checking, ...flags].join(' '), parts);
    return { meaning: `${lead} ${meaning}${flags.length > 0 ? `, ignoring ${flags.join(', ')}` : ''}`, code };
  };

const WORDS: Record<string, string> = {
  is: 'is',
  'not is': 'is not',
  contains: 'contains',
  'not contains': 'does not contain',
  matches: 'has a line that matches',
  'not matches': 'has no line that matches',
};

/** The rules for a verb whose object may be a text, a file, or the code block. */
const anyObject = (start: string, rule: Rule): [string, Rule][] =>
  [`${start} \`text\``, `${start} \`file\``, start].map((form) => [form, rule]);

const onContent = (subject: string): [string, Rule][] => [
  ...anyObject(`then ${subject} is`, compares('is')),
  ...anyObject(`then ${subject} contains`, compares('contains')),
  ...anyObject(`then ${subject} does not contain`, compares('not', 'contains')),
  [`then ${subject} matches \`text\``, compares('matches')],
  [`then ${subject} does not match \`text\``, compares('not', 'matches')],
];

/** bbt's grammar, by the form of a sentence. */
export const RULES = new Map<string, Rule>([
  ['given run `text`', run],
  ['given successfully run `text`', succeeds],
  ['given `text` fails', fails],
  ['given is `file`', isFile],
  ['given is `dir`', isDirectory],
  ['given is no `file`', removes('file')],
  ['given is no `dir`', removes('directory')],
  ['given `dir`', creates('directory')],
  ['given `file`', creates('file')],
  ['given `file` containing', creates('file')],
  ['given `file` containing `text`', creates('file')],
  ['when run `text`', run],
  ['when successfully run `text`', succeeds],
  ['then successfully run `text`', succeeds],
  ['then `text` fails', fails],
  ...anyObject('then get', compares('is')),
  ['then get error', error],
  ['then is error', error],
  ['then get no error', noError],
  ['then is no error', noError],
  ['then get no output', noOutput],
  ['then is no output', noOutput],
  ['then is `file`', isFile],
  ['then is `dir`', isDirectory],
  ['then is no `file`', onPath('check that there is no file', 'is_no_file')],
  ['then is no `dir`', onPath('check that there is no directory', 'is_no_directory')],
  ...onContent('output'),
  ...onContent('`file`'),
  ['then `file` is no `file`', compares('not', 'is')],
]);

/** A sentence's key in RULES. If a noun lacks its code span, or has one that it can't use, the key matches no rule. */
export function formOf(kind: string, { subject, verb, object }: Sentence): string {
  const side = ({ noun, spans }: Sentence['subject'], otherwise: string): string | undefined => {
    if (spans.length === 0) return noun;
    return noun === 'output' || noun === 'error' ? `${noun} \`text\`` : `\`${noun ?? otherwise}\``;
  };
  const first = verb === 'fails' && subject.spans.length > 0 ? '`text`' : side(subject, 'file');
  const namesFile = verb === 'is no' || (verb === 'is' && first === undefined);
  return [kind, first, verb, side(object, namesFile ? 'file' : 'text')].filter(Boolean).join(' ');
}

/** Passes the sentence's object (a text, a file or the code block) to a line of sh on stdin. */
function withObjectAsInput(code: string, { sentence, object, block }: Parts): Action {
  if (sentence.object.spans.length === 0) return { meaning: 'the code block', code: withInput(code, block()) };
  if (sentence.object.noun === 'file')
    return { meaning: `the file ${shellQuote(object)}`, code: `${code} <${shellQuote(pathOf(object))}` };
  return { meaning: shellQuote(object), code: `${command('line', object)} | ${code}` };
}

function pathOf(span: string): string {
  // With a trailing slash, rm would follow a symlink.
  const path = span.replace(/(?<=[^/])\/+$/, '');
  if (path.trim() === '') throw new UserError('the name between the backticks is empty');
  return operand(path);
}
