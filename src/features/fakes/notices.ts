// What the user is told when foo.calls is accepted.
import { NOTHING, sliceOf } from '../../files/content.ts';
import { orUndefined } from '../../files/errors.ts';
import type { GoldenUpdate } from '../../golden/warnings.ts';
import type { TestSettings } from '../../suite/settings.ts';
import { multiset } from '../../text/lines.ts';
import type { Notice } from '../../text/notice.ts';
import { isNamedLikeSecret } from '../../text/secrets.ts';
import { count } from '../../text/units.ts';
import { parseCalls, type Entry } from './calls-file.ts';
import { quoteWord } from './words.ts';

/** A shorter value would be found by chance. */
const SHORTEST_SECRET = 4;

/** `variables` are all that the test's script may have had. */
export function noticesAbout(
  { test, golden: { target }, old, fresh }: GoldenUpdate & { readonly part: 'calls' },
  variables: readonly (readonly [string, string])[],
): Notice[] {
  const [before, after] = [old ?? NOTHING, fresh].map((content) =>
    orUndefined(() => parseCalls(sliceOf(content), target)),
  );
  if (!after) return [];
  const { entries: former = [], text: oldText = '' } = before ?? {};
  const known = new Set(former.map(({ call }) => call));
  const secrets = variables.filter(
    ([name, value]) =>
      isNamedLikeSecret(name) &&
      value.length >= SHORTEST_SECRET &&
      [value, quoteWord(value).replace(/^\$?'|'$/g, '')].some(
        (form) => after.text.includes(form) && !oldText.includes(form),
      ),
  );
  const reading = after.entries.find(({ call, input }) => !input && !known.has(call) && / -(?: |$)/.test(call));
  return [
    ...lostReplies(former, after.entries, test.settings).map(
      (entry) => `${target} loses the reply of ${entry.call}: ${shortened(entry.reply)}`,
    ),
    ...[...new Set(secrets.map(([name]) => name))].map(
      (name) =>
        `${target} now holds the value of ${name}, which may be a secret; give the test a dummy value, or use --replace`,
    ),
  ]
    .map((message): Notice => ({ kind: 'warning', message }))
    .concat(
      reading
        ? [
            {
              kind: 'note',
              message: `${target}: to check what ${reading.call} reads, end that line with <<'EOF', put the line "> EOF" below it, and accept again`,
            },
          ]
        : [],
    );
}

function lostReplies(old: readonly Entry[], fresh: readonly Entry[], { fakes, record }: TestSettings): Entry[] {
  // What a program answers is expected to change, as output does.
  const isAnswered = (call: string): boolean =>
    record || fakes.some(({ name, program }) => program !== undefined && `${call} `.startsWith(`${name} `));
  const keyOf = ({ call, reply }: Entry): string => JSON.stringify([call, isAnswered(call) ? [] : reply]);
  const without = (entries: readonly Entry[], others: readonly Entry[], key: (entry: Entry) => string): Entry[] => {
    const unused = multiset(others.map(key));
    return entries.filter((entry) => !unused.take(key(entry)));
  };
  // A reply that has gone to a call with other arguments is not lost.
  const lost = without(without(old, fresh, keyOf), without(fresh, old, keyOf), ({ reply }) => reply.join('\n'));
  return lost.filter(({ reply }) => reply.some((line) => line !== ''));
}

function shortened([first = '', ...rest]: readonly string[]): string {
  return JSON.stringify(first.slice(0, 100)) + (rest.length > 0 ? ` and ${count(rest.length, 'more line')}` : '');
}
