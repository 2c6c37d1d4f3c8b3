import { expect, test } from 'vitest';
import { sandbox, sh } from './sandbox.ts';
import { shared } from './shared-run.ts';

export const CRASHES = sh('kill -SEGV $$');

/** The status of each test in a run, by its name. */
export async function statuses(box, args, options) {
  const { stdout } = await box.run([...args, '--report=json'], options);
  return Object.fromEntries(JSON.parse(stdout).tests.map(({ name, status }) => [name, status]));
}

/**
 * Defines a test for each case, over one run with --accept. `cases` maps a name to the status that it should get, its
 * script, and its other files by their endings. A script can run `./prog`, which crashes.
 */
export function testAcceptCases(cases, launcher) {
  const run = shared(async () => {
    const box = sandbox({ prog: CRASHES });
    for (const [name, [, script, files]] of Object.entries(cases)) {
      for (const [ending, text] of Object.entries({ script, ...files })) box.write({ [`t/${name}.${ending}`]: text });
    }
    const contents = () => Object.fromEntries(box.list('t').map((file) => [file, box.read(`t/${file}`)]));
    const before = contents();
    const results = await statuses(box, ['t', '--accept', '-j3'], { launcher });
    expect(Object.keys(results).sort()).toEqual(Object.keys(cases).sort());
    return { results, before, after: contents() };
  });

  for (const [name, [status]] of Object.entries(cases)) {
    test(`${name}: ${status}`, async () => {
      const { results, before, after } = await run();
      const own = (files) => Object.entries(files).filter(([file]) => file.startsWith(`${name}.`));
      expect(results[name]).toBe(status);
      if (status !== 'accepted') expect(own(after)).toEqual(own(before));
    });
  }
}
