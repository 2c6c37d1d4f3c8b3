// Answers the calls of one run of a script, and keeps them.
import { resolve } from 'node:path';
import { isCrash } from '../../compare/exit-code.ts';
import { TEXT_LIMIT } from '../../compare/limits.ts';
import { readLimited } from '../../files/content.ts';
import { findProgram, isSameFile, statOrUndefined } from '../../files/paths.ts';
import { programFor } from '../../process/program.ts';
import type { AttemptContext } from '../../run/context.ts';
import { UserError } from '../../text/user-error.ts';
import type { Entry } from './calls-file.ts';
import { NO_REPLY, readReply, statusOf, writeCompared, writeReply, type Reply } from './lines.ts';
import type { Caller } from './listener.ts';
import { Matcher, updatedLines, type CallText } from './matcher.ts';
import type { CallNormaliser } from './normalise.ts';

/** A call that was made. */
export interface Call extends CallText {
  /** Unset if no entry matched. */
  entry?: Entry | undefined;
  /** The lines of its standard input, if that was read. */
  input?: readonly string[];
  /** Set if a program answered: its reply, and whether that is compared like output or is to be replayed. */
  answer?: { readonly lines: readonly string[]; readonly isCompared: boolean };
  isAnswered: boolean;
}

const INPUT_LIMIT = TEXT_LIMIT;

export class Answers {
  /** In the order in which they came. */
  readonly calls: Call[] = [];
  readonly #context: AttemptContext;
  readonly #normaliser: CallNormaliser;
  readonly #matcher: Matcher;
  readonly #replies = new Map<Entry, Reply>();

  constructor(entries: readonly Entry[], normaliser: CallNormaliser, context: AttemptContext) {
    const answersAgain = context.isInteractive || context.settings.ignore.includes('call-count');
    this.#matcher = new Matcher(entries, Object.keys(normaliser.names), answersAgain);
    this.#normaliser = normaliser;
    this.#context = context;
  }

  /** Carries over calls that were made before this run of the script. */
  keep(calls: readonly Call[]): void {
    for (const call of calls) {
      this.calls.push(call);
      if (call.entry) this.#matcher.use(call.entry);
    }
  }

  answer(caller: Caller): void {
    const call: Call = { ...this.#normaliser.call(caller.command, caller.args), isAnswered: false };
    this.calls.push(call);
    const entry = this.#matcher.find(call);
    if (!entry?.input) return this.#answerWith(entry, call, caller, undefined);
    caller.readInput((path) => {
      const input = writeCompared(this.#normaliser.text(readLimited(path, INPUT_LIMIT)), /^EOF$/);
      call.input = input;
      const hasThatInput = (each: Entry): boolean =>
        each.input !== undefined && !updatedLines(each.input, input, each.location);
      const best =
        this.#matcher.find(call, hasThatInput) ?? this.#matcher.find(call, (each) => each.input !== undefined);
      this.#answerWith(best, call, caller, path);
    });
  }

  #answerWith(entry: Entry | undefined, call: Call, caller: Caller, input: string | undefined): void {
    call.entry = entry;
    if (entry) this.#matcher.use(entry);
    const send = (reply: Reply): void => {
      call.isAnswered = true;
      caller.reply(reply);
    };
    const { fakes, record } = this.#context.settings;
    const program = fakes.findLast(({ name }) => name === caller.command)?.program;
    if (program === undefined && !record) return send(entry ? this.#replyOf(entry) : NO_REPLY);

    const command = program === undefined ? this.#realProgram(caller) : this.#answeringProgram(program, caller);
    caller.run({ ...command, input }, (reply) => {
      if (isCrash(reply.status) && reply.status !== statusOf(entry?.reply ?? [])) {
        const advice = `if that is right, write the call and [${reply.status}] into the file of calls by hand`;
        throw new UserError(
          `${command.words.at(-1)} crashed or could not run, with status ${reply.status}, for ${call.line}; ${advice}`,
        );
      }
      const isCompared = program !== undefined;
      call.answer = {
        isCompared,
        lines: isCompared ? this.#comparedLines(reply) : writeReply(reply, this.#normaliser.names),
      };
      send(reply);
    });
  }

  #replyOf(entry: Entry): Reply {
    const reply = this.#replies.get(entry) ?? readReply(entry.reply, this.#normaliser.names);
    this.#replies.set(entry, reply);
    return reply;
  }

  #comparedLines({ pieces, status }: Reply): string[] {
    const lines = pieces.flatMap(({ stream, bytes }) => {
      const written = writeCompared(this.#normaliser.text(bytes));
      return stream === 'stdout' ? written : written.map((line) => `2> ${line}`);
    });
    return status === 0 ? lines : [...lines, `[${status}]`];
  }

  /** Only --record comes here. What the real program calls is real too, because a replay would not make those calls. */
  #realProgram(caller: Caller): { words: string[]; searchPath: string } {
    const { file, searchPath } = this.#find(caller.command, caller);
    if (file === undefined) throw new UserError(`--record cannot run ${caller.command}: it is not on PATH`);
    return { words: [file], searchPath };
  }

  #answeringProgram(program: string, caller: Caller): { words: string[] } {
    const file = program.includes('/') ? statOrUndefined(program) && program : this.#find(program, caller).file;
    if (file === undefined) throw new UserError(`--fake ${caller.command}=${program}: there is no such program`);
    const started = programFor(file, []);
    return { words: [started.file, ...started.argv.slice(1)] };
  }

  /** Looks on the caller's PATH, without the stand-ins. */
  #find(name: string, { searchPath, cwd }: Caller): { file: string | undefined; searchPath: string } {
    const standIns = statOrUndefined(this.#context.firstOnPath?.script ?? '');
    const directories = searchPath
      .split(':')
      .filter((each) => !isSameFile(standIns, statOrUndefined(resolve(cwd, each))));
    return {
      file: findProgram(name, directories.map((each) => resolve(cwd, each)).join(':')),
      searchPath: directories.join(':'),
    };
  }
}
