import type { Acceptor } from '../../golden/accept.ts';
import { removeEvidence } from '../../golden/evidence.ts';
import type { ShownDifferences } from '../../golden/shown.ts';
import { failuresOf, partOf, type Failure } from '../../judge/failure.ts';
import { failureLines } from '../../report/console/failure-lines.ts';
import type { Palette } from '../../report/console/palette.ts';
import { describe } from '../../report/describe.ts';
import type { Namer } from '../../report/translate.ts';
import type { Outcome, TestResult } from '../../run/results.ts';
import { actualPath, diffPath, type Part, type Test } from '../../suite/plan.ts';
import type { Notice } from '../../text/notice.ts';
import type { Context } from '../context.ts';
import { Keyboard } from '../keyboard.ts';

type Answer = 'accept' | 'reject' | 'skip' | 'quit';

const ANSWERS: Record<string, Answer> = { a: 'accept', r: 'reject', s: 'skip', q: 'quit' };

/** Asks about each difference on the terminal, and carries out the answers. */
export class Questions {
  signal: NodeJS.Signals | undefined;
  readonly notices: Notice[] = [];
  readonly #context: Context;
  readonly #palette: Palette;
  readonly #nameOf: Namer;
  readonly #shown: ShownDifferences;
  readonly #acceptor: Acceptor;
  #asked = 0;
  #total = 0;
  #quit = false;

  constructor(context: Context, palette: Palette, nameOf: Namer, shown: ShownDifferences, acceptor: Acceptor) {
    this.#acceptor = acceptor;
    this.#shown = shown;
    this.#context = context;
    this.#palette = palette;
    this.#nameOf = nameOf;
  }

  async askAbout(results: readonly TestResult[]): Promise<Map<Test, Outcome>> {
    const open = results.flatMap(({ test, outcome }) =>
      outcome.status === 'failed' && outcome.hasEvidence ? { test, failures: outcome.failures } : [],
    );
    this.#total = open.reduce((sum, { failures }) => sum + failures.length, 0);
    const outcomes = new Map<Test, Outcome>();
    if (open.length === 0) return outcomes;
    const keyboard = await Keyboard.open();
    try {
      for (const { test, failures } of open) outcomes.set(test, await this.#askAboutTest(test, failures, keyboard));
    } finally {
      keyboard.close();
    }
    return outcomes;
  }

  /** Each answer is carried out at once, so that it holds whatever happens next. */
  async #askAboutTest(test: Test, differences: readonly Failure[], keyboard: Keyboard): Promise<Outcome> {
    const [parts, failures] = [[] as Part[], [] as Failure[]];
    let hasEvidence = false;
    if (!this.#quit) this.#show(test, differences);
    for (const failure of differences) {
      const part = partOf(failure);
      const answer =
        part === undefined || this.#quit
          ? 'skip'
          : await this.#ask(differences.length > 1 ? `${part}: ` : '', keyboard);
      if (answer !== 'accept') failures.push(failure);
      hasEvidence ||= answer === 'skip' || answer === 'quit';
      if (part === undefined) continue;
      const golden = test.golden[part];
      if (answer === 'reject')
        failures.push(...(await failuresOf([() => void removeEvidence([actualPath(golden), diffPath(golden)])])));
      if (answer !== 'accept') continue;
      const accepted = this.#acceptor.acceptEvidence(test, [part], this.#shown);
      this.notices.push(...accepted.notices);
      parts.push(...accepted.parts);
      if (accepted.failure) failures.push(accepted.failure);
    }
    return failures.length === 0
      ? { status: 'accepted', parts }
      : { status: 'failed', failures, hasEvidence, reviewed: true };
  }

  /** Shows all of a test's differences at once, because a new error message changes how one reads new output. */
  #show(test: Test, differences: readonly Failure[]): void {
    const style = { palette: this.#palette, verbosity: 'verbose', cutsUnchanged: true } as const;
    const lines = differences.flatMap((failure) => failureLines(this.#nameOf(test), describe(failure), style));
    this.#context.stdout.write(`${lines.join('\n')}\n`);
  }

  async #ask(about: string, keyboard: Keyboard): Promise<Answer> {
    const { stdout } = this.#context;
    const prompt = `(${++this.#asked}/${this.#total}) ${about}[a]ccept, [r]eject, [s]kip or [q]uit?`;
    stdout.write(`${this.#palette.warning(prompt)} `);
    let answer: Answer | undefined;
    while (answer === undefined) {
      const press = await keyboard.next();
      if ('signal' in press) this.signal = press.signal;
      answer = 'signal' in press ? 'quit' : ANSWERS[press.key];
    }
    stdout.write(`${answer}\n\n`);
    this.#quit = answer === 'quit';
    return answer;
  }
}
