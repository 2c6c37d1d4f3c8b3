import { inside, reach } from '../files/paths.ts';
import { byCodePoint } from '../text/order.ts';
import { parseFileName, type Role } from './file-names.ts';
import type { Listing } from './listing.ts';
import { testId } from './make-suite.ts';
import type { Golden, Hooks, Part, Subject, Suite, Test } from './plan.ts';
import type { SettingsSource } from './settings.ts';

interface Files {
  readonly paths: Partial<Record<Role, string>>;
  readonly evidence: string[];
}

export function hasScripts({ names }: Listing): boolean {
  return names.some((name) => name.endsWith('.script'));
}

/** The tests of a directory of `foo.script` files. */
export function scriptTests(listing: Listing, suite: Suite, source: SettingsSource): Test[] {
  const { directory, names } = listing;
  const shared = (name: string): string | undefined => (names.includes(name) ? inside(directory, name) : undefined);
  const sharedHooks = hooks(shared('setup'), shared('teardown'));
  const tests: Test[] = [];
  for (const [name, { paths, evidence }] of groupByStem(listing)) {
    if (Object.keys(paths).length === 0) continue;
    const golden = (part: Part): Golden => ({ source: paths[part], target: inside(directory, `${name}.${part}`) });
    tests.push({
      id: testId(suite, name),
      name,
      suite,
      subject: subjectOf(name, paths),
      stdin: paths.stdin,
      sharedHooks,
      ownHooks: hooks(paths.setup, paths.teardown),
      golden: { stdout: golden('stdout'), stderr: golden('stderr'), exit: golden('exit') },
      evidence,
      settings: source.forTest(directory, []),
    });
  }
  return tests.sort((left, right) => byCodePoint(left.name, right.name));
}

function groupByStem({ directory, names }: Listing): Map<string, Files> {
  const groups = new Map<string, Files>();
  for (const name of names) {
    const file = parseFileName(name);
    if (!file) continue;
    const files = groups.get(file.stem) ?? { paths: {}, evidence: [] };
    groups.set(file.stem, files);
    if (file.role === 'evidence') files.evidence.push(inside(directory, name));
    else files.paths[file.role] = inside(directory, name);
  }
  return groups;
}

function subjectOf(name: string, paths: Files['paths']): Subject {
  if (name.includes('\ufffd') && !Object.values(paths).some(reach)) {
    return { kind: 'faulty', message: `the names of this test's files are not UTF-8; rename them` };
  }
  if (paths.script !== undefined) return { kind: 'script', path: paths.script };
  return { kind: 'faulty', message: `${name}.${Object.keys(paths)[0]} has no ${name}.script` };
}

function hooks(setup: string | undefined, teardown: string | undefined): Hooks {
  return { setups: setup === undefined ? [] : [setup], teardowns: teardown === undefined ? [] : [teardown] };
}
