import type { Tree } from '../../compare/tree.ts';
import { readTree } from '../../golden/read-tree.ts';
import { faultFrom, type Failure } from '../../judge/failure.ts';
import type { Observation } from '../../judge/observation.ts';
import type { Place } from '../place.ts';
import type { Attached } from './attachment.ts';

/** Gives what a script has done so far, or why there is nothing to judge. */
export type Observer = () => Promise<Observation | Failure>;

/** The rewrites, which may run a filter, are repeated only if more has been printed since the last look. */
export function observer(attached: Attached, tree: Observation['tree'], place: Place): Observer {
  const { temporaryPaths: paths, settings, ledger } = place;
  let last: { readonly size: number; readonly observation: Observation } | undefined;
  return async () => {
    try {
      const { ending, stdout, stderr } = await attached.printed();
      if (ending.kind !== 'exited')
        return { kind: 'stopped', ending, output: { stdout: paths.excerpt(stdout), stderr: paths.excerpt(stderr) } };
      const size = stdout.length + stderr.length;
      if (last?.size === size) return last.observation;
      const output = { stdout: paths.mask(stdout, ledger.scratch), stderr: paths.mask(stderr, ledger.scratch) };
      if (settings.replacements.length > 0 || settings.filter !== undefined) {
        const { rewrite } = await import('./rewrite.ts');
        output.stdout = await rewrite(output.stdout, 'stdout', place);
        output.stderr = await rewrite(output.stderr, 'stderr', place);
      }
      last = { size, observation: { output, exitCode: ending.code, tree } };
      return last.observation;
    } catch (error) {
      return faultFrom(error);
    }
  };
}

/** DATADIR as it is now, after the rewrites. */
export async function snapshot(place: Place): Promise<Tree | Failure> {
  try {
    const tree = readTree(place.dataDir, '$DATADIR', place.settings.maxOutput);
    return await (await import('./rewrite.ts')).rewriteTree(tree, place);
  } catch (error) {
    return faultFrom(error);
  }
}
