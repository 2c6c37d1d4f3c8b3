import { containsBytes } from '../../compare/replace-bytes.ts';
import type { Tree } from '../../compare/tree.ts';
import { chunksOf, type Content } from '../../files/content.ts';
import { faultFrom, type Failure, type ShellError } from '../../judge/failure.ts';
import type { Observation, Output } from '../../judge/observation.ts';
import { STREAMS, type Stream, type Test } from '../../suite/plan.ts';
import { readTreeUnder } from '../../suite/read-tree.ts';
import { pathIn, type AttemptContext } from '../context.ts';
import type { Attached } from './attachment.ts';

/** Gives what a script has done so far, or why there is nothing to judge. */
export type Observer = () => Promise<Observation | Failure>;

type Streams = Readonly<Record<Stream, Content>>;

/** The rewrites, which may run a filter, are repeated only if more has been printed since the last look. */
export function observer(test: Test, attached: Attached, tree: Output['tree'], place: AttemptContext): Observer {
  const { temporaryPaths: paths, otherPaths, settings, ledger } = place;
  const script = test.subject.kind === 'script' ? pathIn(place, test.subject.path) : undefined;
  let last: { readonly size: number; readonly observation: Observation } | undefined;
  return async () => {
    try {
      const { ending, stdout, stderr, steps, story, sent, complaints: known } = await attached.printed();
      if (ending.kind !== 'exited') {
        const output = { stdout: paths.excerpt(stdout), stderr: paths.excerpt(stderr) };
        const said =
          known ?? (script === undefined ? [] : await complaintsOf(output, sent && paths.excerpt(sent), script));
        return { kind: 'stopped', ending, output, complaint: await firstUnexpected(said, test) };
      }
      const size = stdout.length + stderr.length;
      if (last?.size === size) return last.observation;

      if (test.session && story) {
        const { repliesOf } = await import('./replies.ts');
        const { replies, complaints } = await repliesOf(story, test, place);
        const erased = known?.filter(({ isErased }) => isErased) ?? [];
        const observation = {
          output: { stdout, stderr },
          tree,
          exitCode: ending.code,
          replies,
          complaints: [...complaints, ...erased],
        };
        return (last = { size, observation }).observation;
      }
      const output = { stdout: paths.mask(stdout, ledger.scratch), stderr: paths.mask(stderr, ledger.scratch) };
      const mayComplain = script !== undefined && (sent !== undefined || mentions(output, script));
      const complaints =
        known ?? (mayComplain ? await complaintsOf(output, sent && paths.mask(sent, ledger.scratch), script) : []);
      const isRewritten = settings.masks.length + settings.replacements.length > 0 || settings.filter !== undefined;
      const isFinal = !isRewritten && !tree && !otherPaths.areIn(stdout) && !otherPaths.areIn(stderr);
      const forms = isFinal
        ? { output, tree }
        : await (await import('../../normalise/normalise.ts')).bothForms({ output, tree }, test, place);
      // The spread comes last, because V8 is slow to add fields after a leading one.
      last = { size, observation: { exitCode: ending.code, complaints, steps, ...forms } };
      return last.observation;
    } catch (error) {
      return faultFrom(error);
    }
  };
}

/** DATADIR as it is now. */
export async function snapshot({ dataDir, settings }: AttemptContext): Promise<Tree | Failure> {
  try {
    return await readTreeUnder(dataDir, '$DATADIR', settings);
  } catch (error) {
    return faultFrom(error);
  }
}

function mentions({ stdout, stderr }: Streams, text: string): boolean {
  const isIn = (content: Content): boolean =>
    Buffer.isBuffer(content) ? content.includes(text) : containsBytes(chunksOf(content), Buffer.from(text));
  return (stdout.length > text.length && isIn(stdout)) || (stderr.length > text.length && isIn(stderr));
}

async function complaintsOf(output: Streams, sent: Content | undefined, script: string): Promise<ShellError[]> {
  const { complaintsIn, erasedComplaints } = await import('../../judge/shell-errors.ts');
  const shown = STREAMS.flatMap((stream) => complaintsIn(output[stream], stream, script));
  return sent ? [...shown, ...erasedComplaints(sent, shown, script)] : shown;
}

/** Of a script that was stopped, and so can't be compared. */
async function firstUnexpected(complaints: readonly ShellError[], { golden }: Test): Promise<ShellError | undefined> {
  const { timesExpected } = await import('../../judge/unexpected-complaint.ts');
  return complaints.find((each) => each.about !== 'crash' && timesExpected(each, golden[each.stream]) === 0);
}
