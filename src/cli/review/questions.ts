import { changeLines } from '../../report/console/digest-lines.ts';
import { failureLines } from '../../report/console/failure-lines.ts';
import type { Palette } from '../../report/console/palette.ts';
import { describe } from '../../report/describe.ts';
import { digestHeadline, type Digest, type DigestEntry } from '../../report/digest.ts';
import type { Writer } from '../../report/events.ts';
import type { Namer } from '../../report/translate.ts';
import { count } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { visibleLine } from '../../text/visible.ts';
import { Keyboard } from '../keyboard.ts';
import type { Agenda, Answer, OpenTest, Question } from './agenda.ts';
import type { Decisions } from './decisions.ts';

type Key = Answer | 'undo' | 'quit';

const QUESTIONS: Record<Question['kind'], { readonly prompt: string; readonly keys: Record<string, Key> }> = {
  change: {
    prompt: '[a]ccept everywhere, [s]kip, go [o]ne by one or [q]uit?',
    keys: { a: 'accept', s: 'skip', o: 'one by one', u: 'undo', q: 'quit' },
  },
  test: {
    prompt: '[a]ccept, [r]eject, [s]kip or [q]uit?',
    keys: { a: 'accept', r: 'reject', s: 'skip', u: 'undo', q: 'quit' },
  },
};

interface Screen {
  readonly output: Writer;
  readonly palette: Palette;
  readonly nameOf: Namer;
}

/** Asks about the changes and the tests on the terminal. */
export class Questions {
  signal: NodeJS.Signals | undefined;
  readonly #screen: Screen;
  readonly #digest: Digest;
  readonly #entries: ReadonlyMap<string, DigestEntry>;
  readonly #agenda: Agenda;
  readonly #decisions: Decisions;
  #lastShown: OpenTest | undefined;

  constructor(screen: Screen, digest: Digest, agenda: Agenda, decisions: Decisions) {
    this.#screen = screen;
    this.#digest = digest;
    this.#entries = new Map(digest.changes.map((entry) => [entry.hash, entry]));
    this.#agenda = agenda;
    this.#decisions = decisions;
  }

  async askAll(): Promise<void> {
    const keyboard = await Keyboard.open();
    try {
      if (this.#digest.isShown) this.#print([`| ${this.#screen.palette.warning(digestHeadline(this.#digest))}`]);
      for (;;) {
        const remaining = this.#agenda.remaining();
        const [question] = remaining;
        if (!question) return;
        this.#show(question);
        const key = await this.#ask(question, remaining, keyboard);
        if (key === 'quit') return this.#print(['']);
        this.#print([...(key === 'undo' ? this.#undo() : this.#carryOut(question, key)), '']);
      }
    } finally {
      keyboard.close();
    }
  }

  #carryOut(question: Question, answer: Answer): string[] {
    const { palette, nameOf } = this.#screen;
    const effects = this.#decisions.carryOut(question, answer);
    const errors = effects.flatMap(({ test, failure }) =>
      failure ? failureLines(nameOf(test), describe(failure), { palette, verbosity: 'quiet' }) : [],
    );
    if (question.kind === 'test' || answer !== 'accept') return errors;
    const others = question.change.tests.length - effects.length;
    const waiting = others > 0 ? ` ${count(others, 'test has', 'tests have')} other changes too.` : '';
    return [...errors, `Updated ${count(effects.length - errors.length, 'test')}.${waiting}`];
  }

  #undo(): string[] {
    this.#lastShown = undefined;
    try {
      this.#decisions.undo();
      return [];
    } catch (error) {
      if (error instanceof UserError) return [`That can't be undone: ${visibleLine(error.message)}`];
      throw error;
    }
  }

  /** Shows all of a test's differences at once, because a new error message changes how one reads new output. */
  #show(question: Question): void {
    const { palette, nameOf } = this.#screen;
    if (question.kind === 'change') return this.#print(changeLines(question.change, palette, true));
    const { open } = question;
    if (open === this.#lastShown) return;
    this.#lastShown = open;
    const style = { palette, verbosity: 'verbose', cutsUnchanged: true } as const;
    this.#print(open.failures.flatMap((failure) => failureLines(nameOf(open.test), describe(failure), style)));
    const others = this.#agenda.otherChanges(open).flatMap(({ hash }) => this.#entries.get(hash) ?? []);
    if (others.length === 0 || others.length === open.changes.length) return;
    const heading = `| ${palette.warning('Besides the shared changes that you have already seen, this test has:')}`;
    this.#print([heading, ...others.flatMap((entry) => changeLines(entry, palette, false))]);
  }

  async #ask(question: Question, remaining: readonly Question[], keyboard: Keyboard): Promise<Key> {
    const { output, palette } = this.#screen;
    const { prompt, keys } = QUESTIONS[question.kind];
    const countIn = (questions: Iterable<Question>): number =>
      [...questions].filter(({ kind }) => kind === question.kind).length;
    const answered = countIn(this.#agenda.answers.keys());
    const position = `(${question.kind === 'change' ? 'change ' : ''}${answered + 1}/${answered + countIn(remaining)})`;
    const isOfSeveral = question.kind === 'test' && question.parts.length < question.open.failures.length;
    if (this.#decisions.canUndo) this.#print([palette.dim('[u]ndo takes back your last answer.')]);
    output.write(`${palette.warning(`${position} ${isOfSeveral ? `${question.parts.join()}: ` : ''}${prompt}`)} `);
    let key: Key | undefined;
    while (key === undefined || (key === 'undo' && !this.#decisions.canUndo)) {
      const press = await keyboard.next();
      if ('signal' in press) this.signal = press.signal;
      key = 'signal' in press ? 'quit' : keys[press.key];
    }
    this.#print([key]);
    return key;
  }

  #print(lines: readonly string[]): void {
    this.#screen.output.write(`${lines.join('\n')}\n`);
  }
}
