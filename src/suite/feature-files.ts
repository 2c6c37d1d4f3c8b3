import { basename, dirname } from 'node:path';
import { inside, statOrUndefined } from '../files/paths.ts';
import { didYouMean, nearest } from '../text/nearest.ts';
import type { Lister, Listing } from './listing.ts';
import { actualPath, diffPath, type FeaturePart, type Golden, type Test } from './plan.ts';
import { splitTwinName, twinPath, withoutPlatform } from './platforms.ts';
import type { TestSettings } from './settings.ts';

/** A kind of file that belongs to a test only under some flag, such as `foo.keys` under --tty. Otherwise it is the user's. */
export interface FeatureFile {
  readonly role: string;
  isUsedUnder(settings: TestSettings): boolean;
  /** Set if it is a golden file, which has evidence and can be accepted. */
  readonly golden?: FeaturePart;
  /** Without this, there is no warning about such a file whose test lacks the flag. */
  readonly ifUnused?: {
    /** Ends the warning. */
    readonly reason: string;
    /** Whether a file's content is of this kind. A file that only has the name gets no warning. */
    isValid(path: string): Promise<boolean>;
  };
}

/** The test with the files of its features. */
export function withFeatureFiles(test: Test, kinds: readonly FeatureFile[], list: Lister): Test {
  const used = kinds.filter((kind) => kind.isUsedUnder(test.settings));
  if (used.length === 0) return test;
  const [featureFiles, golden, evidence] = [{} as Record<string, string>, { ...test.golden }, [...test.evidence]];
  for (const { role, golden: part } of used) {
    const paths = test.pathsFor(role);
    const platforms = part === undefined ? [] : test.settings.platforms.toReversed();
    const candidates = paths.flatMap((path) =>
      [...platforms, undefined].map((platform) => ({ source: twinPath(path, platform), platform })),
    );
    const { source, platform } = candidates.find((each) => statOrUndefined(each.source)) ?? {};
    if (source !== undefined) featureFiles[role] = source;
    if (part === undefined) continue;
    const twins = platforms.length === 0 ? undefined : paths.flatMap((path) => twinsBeside(path, list));
    golden[part] = { source, target: twinPath(paths[0] ?? '', platform), isPattern: false, platform, twins };
    evidence.push(
      ...[actualPath(golden[part]), diffPath(golden[part])].filter((path) => statOrUndefined(path)?.isFile()),
    );
  }
  return { ...test, featureFiles, golden, evidence };
}

const namesWithPlatform = new WeakMap<Listing['names'], string[]>();

function twinsBeside(path: string, list: Lister): NonNullable<Golden['twins']> {
  const { names, directory } = list(dirname(path));
  const candidates = namesWithPlatform.get(names) ?? names.filter((name) => name.includes('@'));
  namesWithPlatform.set(names, candidates);
  return candidates.flatMap((name) => {
    const twin = splitTwinName(name);
    return twin?.name === basename(path) ? { path: inside(directory, name), platform: twin.platform } : [];
  });
}

/** For the role `keys`: `foo.keys`, or among cases `keys` and `keys-NAME`. */
export function hasRole(name: string, role: string): boolean {
  return name.endsWith(`.${role}`) || name === role || name.startsWith(`${role}-`);
}

export function withoutEvidenceEnding(name: string): string {
  return name.replace(/-(?:actual|diff)$/, '');
}

/** Warnings for files that look as if they were meant for one of these tests, and that none of them will read. */
export async function unusedFeatureFiles(tests: readonly Test[], kind: FeatureFile, list: Lister): Promise<string[]> {
  const { role, ifUnused } = kind;
  // For each real directory, the names that a test's file of this role could have there. A name maps to false
  // if no test with that file has the flag. A name that is not in the map belongs to no test.
  const directories = new Map<string, { directory: string; isRead: Map<string, boolean> }>();
  const inputs = new Set<string>();
  for (const test of tests) {
    const input = test.each?.input?.path;
    if (input !== undefined) inputs.add(inside(list(dirname(input)).realPath, basename(input)));
    for (const path of test.pathsFor(role)) {
      const { realPath, directory } = list(dirname(path));
      const known = directories.get(realPath) ?? { directory, isRead: new Map<string, boolean>() };
      directories.set(realPath, known);
      known.isRead.set(basename(path), known.isRead.get(basename(path)) || kind.isUsedUnder(test.settings));
    }
  }

  const warnings: string[] = [];
  for (const [realPath, { directory, isRead }] of directories) {
    const { names, subdirectories } = list(directory);
    const [wanted, present] = [[...isRead.keys()].filter((name) => isRead.get(name)), new Set(names)];
    const absent = new Set(wanted.filter((name) => !present.has(name)));
    for (const name of names) {
      if (
        isRead.get(kind.golden ? withoutEvidenceEnding(isRead.has(name) ? name : withoutPlatform(name)) : name) ||
        subdirectories.has(name) ||
        inputs.has(inside(realPath, name))
      )
        continue;
      const path = inside(directory, name);
      if (isRead.has(name)) {
        if (await ifUnused?.isValid(path)) warnings.push(`${path} is ignored: ${ifUnused?.reason}`);
      } else if (wanted.length > 0 && hasRole(name, role)) {
        warnings.push(`${path} is ignored: it belongs to no test${didYouMean(name, absent)}`);
      } else {
        const [, stem, suffix = ''] = /^(.+?)\.([a-z]+)(?:\.txt)?$/is.exec(name) ?? [];
        const isTypo = absent.has(`${stem}.${role}`) && nearest(suffix.toLowerCase(), [role], 1) !== undefined;
        // The singular may be a fixture: `foo.key` is also what people call a private key.
        if (isTypo && (`${suffix}s` !== role || (await ifUnused?.isValid(path))))
          warnings.push(`${path} is ignored (did you mean ${stem}.${role}?)`);
      }
    }
  }
  return warnings;
}
