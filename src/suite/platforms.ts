// `--platform NAME`: a golden file may have a twin, `foo.stdout@NAME`, which is read in its place.
import { didYouMean, nearest } from '../text/nearest.ts';
import { UserError } from '../text/user-error.ts';
import type { Test } from './plan.ts';

const SYSTEMS = ['linux', 'darwin', 'freebsd', 'netbsd', 'openbsd', 'sunos', 'aix', 'android'];
const OTHER_NAMES: Record<string, string> = { mac: 'darwin', macos: 'darwin', macosx: 'darwin', osx: 'darwin' };

export function parsePlatform(text: string): string {
  if (text === '') return process.platform;
  if (!/^[\p{L}\p{N}_][\p{L}\p{N}_.+-]*$/u.test(text) || /-(?:actual|diff)$/.test(text))
    throw new UserError(
      `"${text}" cannot be used as a platform name; write a name such as darwin or gcc13${didYouMean(text, SYSTEMS)}`,
    );
  return text;
}

/** For `foo.stdout@darwin-actual`: the name `foo.stdout-actual`, and the platform `darwin`. */
export function splitTwinName(name: string): { name: string; platform: string } | undefined {
  const [, base, platform = '', ending = ''] =
    (name.includes('@') && /^(.+)@([^@]+?)(-actual|-diff)?$/s.exec(name)) || [];
  return base === undefined ? undefined : { name: base + ending, platform };
}

/** The name of the file that this one is the twin of, or else the name itself. */
export function withoutPlatform(name: string): string {
  return splitTwinName(name)?.name ?? name;
}

export function twinPath(path: string, platform: string | undefined): string {
  return platform === undefined ? path : `${path}@${platform}`;
}

/** Warnings for each platform that has no twin, where another name that does was probably meant. */
export function misspeltPlatforms(tests: readonly Test[]): string[] {
  const users = tests.filter(({ settings }) => settings.platforms.length > 0);
  const goldens = users.flatMap(({ golden }) => Object.values(golden));
  const present = new Set(goldens.flatMap(({ twins = [] }) => twins.map(({ platform }) => platform)));
  const withoutDigits = (name: string): string => name.replace(/[\d.]/g, '');
  return [...new Set(users.flatMap(({ settings }) => settings.platforms))].flatMap((name) => {
    if (present.has(name) || SYSTEMS.includes(name)) return [];
    // gcc14 is no slip for gcc13.
    const others = [...present].filter((other) => withoutDigits(other) !== withoutDigits(name));
    const known = OTHER_NAMES[name.toLowerCase()];
    const meant =
      others.find((other) => other === known) ?? nearest(name.toLowerCase(), others, name.length > 5 ? 2 : 1);
    return meant === undefined ? [] : `--platform=${name}: no golden file ends in @${name} (did you mean ${meant}?)`;
  });
}
