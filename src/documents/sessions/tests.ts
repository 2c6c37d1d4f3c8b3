import { mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { explainingErrors } from '../../files/errors.ts';
import { statOrUndefined } from '../../files/paths.ts';
import type { DocumentNames } from '../../suite/discover.ts';
import { actualPath, diffPath, type Suite, type Test } from '../../suite/plan.ts';
import type { Session } from '../../suite/session.ts';

/** Makes a test of each session: an empty script for discovery to find, which then gets the document in its place. */
export class SessionTests implements DocumentNames {
  readonly #directory: string;
  readonly #byName: ReadonlyMap<string, Session>;
  readonly #others: DocumentNames;
  #settings: Test['settings'] | undefined;

  /** `others` knows the tests of every other directory. */
  constructor(sessions: readonly Session[], directory: string, others: DocumentNames) {
    [this.#directory, this.#others] = [directory, others];
    this.#byName = new Map(sessions.map((session, index) => [String(index).padStart(7, '0'), session]));
    explainingErrors(`write ${directory}`, () => {
      mkdirSync(directory);
      for (const name of this.#byName.keys()) writeFileSync(`${directory}/${name}.script`, '');
    });
  }

  ofSuite(suite: Suite): Suite {
    return suite.absolutePath === this.#directory ? { ...suite, id: '.', directory: '.' } : this.#others.ofSuite(suite);
  }

  ofTest(test: Test): Test {
    const session = test.suite.absolutePath === this.#directory ? this.#byName.get(test.name) : undefined;
    if (!session) return this.#others.ofTest(test);
    const { path, bytes, steps } = session;
    // A document that is a link is edited where it lives.
    const real = realpathSync.native(path);
    const target = real === resolve(path) ? path : relative('.', real);
    // Tests that share their settings share the work on their variables.
    const settings = (this.#settings ??= { ...test.settings, cdDatadir: true });
    const stdout = { source: target, target, isPattern: false, readAs: bytes };
    return {
      ...test,
      id: path,
      name: path,
      baseName: path,
      document: resolve(path),
      session,
      subject: { kind: 'script', path },
      golden: { ...test.golden, stdout },
      evidence: [actualPath(stdout), diffPath(stdout)].filter((each) => statOrUndefined(each)?.isFile()),
      settings: bytes.length === 0 && steps.length === 0 ? { ...settings, skip: 'it is empty' } : settings,
    };
  }
}
