import { isCrash, neverRan } from '../../compare/exit-code.ts';
import { sliceOf } from '../../files/content.ts';
import type { ShellError } from '../../judge/failure.ts';
import type { Observation } from '../../judge/observation.ts';
import type { Test } from '../../suite/plan.ts';
import type { Reply } from '../../suite/session.ts';
import type { AttemptContext } from '../context.ts';
import type { Printed } from './attachment.ts';

/** What each step of a session printed, after the rewrites, which must not touch the document's commands. */
export async function repliesOf(
  { results, afterwards, shellName }: NonNullable<Printed['story']>,
  test: Test,
  place: AttemptContext,
): Promise<Pick<Observation, 'replies' | 'complaints'>> {
  const { settings, temporaryPaths, otherPaths } = place;
  const isRewritten = settings.masks.length + settings.replacements.length > 0 || settings.filter !== undefined;
  const rewrite = isRewritten
    ? (await import('../../normalise/normalise.ts')).rewriterFor(undefined, test, place).rewrite
    : undefined;
  const final = async (bytes: Buffer): Promise<Buffer> => (rewrite ? sliceOf(await rewrite(bytes, 'stdout')) : bytes);

  const replies: Reply[] = [];
  const complaints: ShellError[] = [];
  for (const [index, { output: raw, status }] of [...results, { output: afterwards, status: 0 }].entries()) {
    const named = otherPaths.maskBytes(temporaryPaths.maskBytes(raw));
    const output = await final(named);
    replies.push({ output, unnamed: named === raw ? output : await final(raw), status });
    // What a trap prints at the end is written down after the last step.
    const step = { heading: '', line: (results[index] ?? results.at(-1))?.step.line ?? 0 };
    if (status !== undefined && isCrash(status))
      complaints.push({ about: neverRan(status) ? 'command' : 'crash', stream: 'stdout', text: `[${status}]`, step });
    else if (raw.includes(`${shellName}:`)) {
      const { complaintsIn } = await import('../../judge/shell-errors.ts');
      complaints.push(...complaintsIn(raw, 'stdout', shellName).map((each) => ({ ...each, step })));
    }
  }
  return { replies, complaints };
}
