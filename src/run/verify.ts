import type { Execution } from './execution.ts';
import type { Failure } from './outcome.ts';
import type { Observation } from './script.ts';

/** Lets the user's own script judge the result. */
export async function verify(
  path: string,
  { output, exitCode }: Observation,
  execution: Execution,
): Promise<Failure | undefined> {
  const env = {
    ACTUAL_STDOUT: execution.fileWith(output.stdout),
    ACTUAL_STDERR: execution.fileWith(output.stderr),
    ACTUAL_EXIT: String(exitCode),
  };
  const failure = await execution.runHook(path, { stdin: env.ACTUAL_STDOUT, env });
  return failure?.kind === 'hook' ? { ...failure, kind: 'verify' } : failure;
}
