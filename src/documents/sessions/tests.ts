import { mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { explainingErrors } from '../../files/errors.ts';
import { statOrUndefined } from '../../files/paths.ts';
import { actualPath, diffPath, type Suite, type Test } from '../../suite/plan.ts';
import type { Session } from '../../suite/session.ts';
import type { DocumentNames } from '../../suite/suite-reader.ts';

/**
 * Turns each session into a test. It writes an empty script for discovery to find, and then substitutes the document
 * for that script.
 */
export class SessionTests implements DocumentNames {
  readonly #directory: string;
  readonly #byName: ReadonlyMap<string, Session>;
  readonly #others: DocumentNames;
  #inDataDir: Test['settings'] | undefined;

  /** `others` handles the tests of every other directory. */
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
    // If the document is a symlink, its target is edited.
    const real = realpathSync.native(path);
    const target = real === resolve(path) ? path : relative('.', real);
    // Sessions share a settings object, so that their environment variables are only computed once.
    const staysHere = test.settings.cdDatadir === false && !session.cram;
    const settings = staysHere ? test.settings : (this.#inDataDir ??= { ...test.settings, cdDatadir: true });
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
