import { statOrUndefined } from '../files/paths.ts';
import type { Test } from './plan.ts';

/** A test's `foo.keys`. The name means something only under --tty, so discovery leaves such a file to the user. */
export function keysFileOf(test: Test): string | undefined {
  // A document has no files beside it, and must not be taken for its own keys.
  if (test.session) return undefined;
  return keysPathsOf(test).find((path) => statOrUndefined(path));
}

/** `foo.keys`, or among cases `keys` and `keys-NAME`. */
export function isKeysName(name: string): boolean {
  return name.endsWith('.keys') || name === 'keys' || name.startsWith('keys-');
}

/** Where a test's keys may be, the first choice first. */
export function keysPathsOf({ golden, subject, name, baseName }: Test): string[] {
  // Its own, that which its variants share, and under --each the script's.
  const own = golden.exit.target.replace(/\.exit$|(?<=\/)exit(?=-[^/]*$|$)/, (role) => role.replace('exit', 'keys'));
  const variant = name.slice(baseName.length);
  const at = own.lastIndexOf(variant);
  const candidates = [own, own.slice(0, at) + own.slice(at + variant.length)];
  if (subject.kind === 'script')
    candidates.push(...[variant, ''].map((suffix) => subject.path.replace(/\.script$/, () => `${suffix}.keys`)));
  else candidates.push(own.replace(/keys-[^/]*$/, 'keys'));
  return candidates;
}
