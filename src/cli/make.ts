import type { Environment } from '../process/launcher.ts';
import type { JobserverOffer } from '../run/schedule/jobserver.ts';

const JOBS = /^-j(\d*)$/;
/** Before make 4.2 it was --jobserver-fds. */
const JOBSERVER = /^--jobserver-(?:auth|fds)=(.*)$/s;

/** The jobserver that MAKEFLAGS names, which may be out of our reach. The last mention counts. */
export function jobserverOffer({ MAKEFLAGS = '' }: Environment): JobserverOffer | undefined {
  const { flags } = split(MAKEFLAGS);
  const last = (pattern: RegExp): string | undefined => flags.flatMap((flag) => pattern.exec(flag)?.[1] ?? []).at(-1);
  const address = last(JOBSERVER)?.replace(/\\(.)/gs, '$1');
  return address === undefined ? undefined : { address, jobs: Number(last(JOBS)) || undefined };
}

/** The variables as they would be had make run without -j. A -j that the user exported outside make stays. */
export function withoutMakeJobs(env: Environment): Environment {
  if (env.MAKELEVEL === undefined && !jobserverOffer(env)) return env;
  const result = { ...env };
  for (const name of ['MAKEFLAGS', 'MFLAGS']) {
    const text = env[name];
    if (text === undefined) continue;
    const { flags, variables } = split(text);
    const kept = flags.filter((flag) => !JOBS.test(flag) && !flag.startsWith('--jobserver-'));
    if (kept.length === flags.length) continue;
    // MAKEFLAGS starts with a blank where it has no one-letter flags.
    const blank = text.startsWith(' ') && kept.length + variables.length > 0 ? ' ' : '';
    result[name] = blank + [...kept, ...variables].join(' ');
  }
  return result;
}

/** A backslash protects a blank, and the command line's variables follow `--`. */
function split(text: string): { flags: string[]; variables: string[] } {
  const words: string[] = text.match(/(?:\\.?|[^\\ ])+/gs) ?? [];
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  return { flags: words.slice(0, end), variables: words.slice(end) };
}
