import type { Environment } from '../process/launcher.ts';
import type { JobserverOffer } from '../run/schedule/jobserver.ts';

const JOBS = /^-j(\d*)$/;
/** Before make 4.2 it was --jobserver-fds. */
const JOBSERVER = /^--jobserver-(?:auth|fds)=(.*)$/s;
/** A word of one-letter flags that take no value, which `-Itests` and `-Otarget` are not. */
const LETTERS = /^-?[BdeikLnpqrRsStw]+$/;
const DRY_RUN = /[nqt]/g;

/** The job slots that MAKEFLAGS names, which may be out of our reach. The last mention counts. */
export function jobserverOffer({ MAKEFLAGS = '', MAKELEVEL }: Environment): JobserverOffer | undefined {
  const { flags } = split(MAKEFLAGS);
  const last = (pattern: RegExp): string | undefined => flags.flatMap((flag) => pattern.exec(flag)?.[1] ?? []).at(-1);
  const address = last(JOBSERVER)?.replace(/\\(.)/gs, '$1');
  const jobs = Number(last(JOBS)) || undefined;
  return address !== undefined || (jobs === 1 && MAKELEVEL !== undefined) ? { address, jobs } : undefined;
}

/** The variables as they would be had make run without -j, -n, -q and -t. What the user exported outside make stays. */
export function withoutMakeModes(env: Environment): Environment {
  if (env.MAKELEVEL === undefined && !jobserverOffer(env)) return env;
  const result = { ...env };
  for (const name of ['MAKEFLAGS', 'MFLAGS']) {
    const text = env[name];
    if (text === undefined) continue;
    const { flags, variables } = split(text);
    const kept = flags.flatMap(forScripts);
    if (kept.join(' ') === flags.join(' ')) continue;
    // MAKEFLAGS starts with a blank where it has no one-letter flags.
    const rest = [...kept, ...variables].join(' ');
    result[name] = name === 'MAKEFLAGS' && rest.startsWith('-') ? ` ${rest}` : rest;
  }
  return result;
}

function forScripts(flag: string): string[] {
  if (JOBS.test(flag) || flag.startsWith('--jobserver-')) return [];
  if (!LETTERS.test(flag)) return [flag];
  const rest = flag.replace(DRY_RUN, '');
  return rest === '' || rest === '-' ? [] : [rest];
}

/** A backslash protects a blank, and the command line's variables follow `--`. */
function split(text: string): { flags: string[]; variables: string[] } {
  const words: string[] = text.match(/(?:\\.?|[^\\ ])+/gs) ?? [];
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  return { flags: words.slice(0, end), variables: words.slice(end) };
}
