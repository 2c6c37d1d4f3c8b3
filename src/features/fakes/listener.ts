// Talks to the stand-ins of one attempt. All of it is synchronous, because a stand-in waits for each answer.
import {
  closeSync,
  constants,
  mkdirSync,
  openSync,
  readFileSync,
  rmSync,
  unlinkSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { explainingErrors, orUndefined } from '../../files/errors.ts';
import { entriesIn, statOrUndefined } from '../../files/paths.ts';
import { removeTree } from '../../files/remove.ts';
import type { Pipe } from '../../process/launcher.ts';
import type { AttemptContext } from '../../run/context.ts';
import { STREAMS, type Stream } from '../../suite/plan.ts';
import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { shellQuote } from '../../text/shell.ts';
import { formatSize } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import type { Reply } from './lines.ts';
import { MOST_AT_ONCE, REFUSED } from './stand-ins.ts';

/** A shell reads a pipe byte by byte, so for a longer reply `cat` is faster. */
const LONGEST_INLINE = 2000;
/** A reply that changes its stream more often than this is printed one stream after the other. */
const MOST_PIECES = 100;

/** A stand-in that has been called, and waits for orders. Each `then` is called when it has carried one out. */
export interface Caller {
  readonly command: string;
  readonly args: readonly string[];
  readonly cwd: string;
  readonly searchPath: string;
  readInput(then: (path: string) => void): void;
  /** Runs a program with the call's arguments. Without `input`, it gets the caller's standard input. */
  run(program: { words: readonly string[]; searchPath?: string; input?: string }, then: (reply: Reply) => void): void;
  reply(reply: Reply): void;
}

export class CallListener {
  /** The first thing that went wrong. The attempt is then broken. */
  error: UserError | undefined;
  readonly #directory: string;
  readonly #limit: number;
  readonly #onCall: (caller: Caller) => void;
  readonly #events: Pipe;
  /** By the number that a stand-in has claimed: what happens at its next event, and the descriptor of its pipe. */
  readonly #next = new Map<string, (event: string) => void>();
  readonly #pipes = new Map<string, number>();
  #unread = '';
  #files = 0;

  constructor(directory: string, { services, settings }: AttemptContext, onCall: (caller: Caller) => void) {
    [this.#directory, this.#limit, this.#onCall] = [directory, settings.maxOutput, onCall];
    const reader = { data: this.#onData, end() {}, isUrgent: true };
    this.#events = explainingErrors(`prepare ${directory}`, () => {
      // A stand-in of an earlier attempt may have been killed before it told of its claim.
      for (const [name] of entriesIn(directory))
        if (name !== 'bin' && !name.endsWith('.pipe')) removeTree(`${directory}/${name}`);
      mkdirSync(`${directory}/files`);
      return services.supervisor.openPipe(reader, `${directory}/events`);
    });
  }

  /** Handles the calls that have come so far. */
  catchUp(): void {
    this.#events.drain();
  }

  close(): void {
    rmSync(`${this.#directory}/events`, { force: true });
    this.#events.close();
    for (const fd of [this.#events.writeFd, ...this.#pipes.values()]) closeSync(fd);
    if (this.#files > 0) removeTree(`${this.#directory}/files`);
  }

  readonly #onData = (chunk: Buffer): void => {
    const lines = (this.#unread + chunk.toString('latin1')).split('\n');
    this.#unread = lines.pop() ?? '';
    for (const [number = '', event = ''] of lines.map((line) => line.split(' '))) {
      try {
        explainingErrors('answer a faked command', () => this.#handle(number, event));
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        this.error ??= error;
        orUndefined(() => this.#reply(number, { pieces: [], status: REFUSED }));
      }
    }
  };

  #handle(number: string, event: string): void {
    if (event === 'lost')
      throw new UserError(`a stand-in could not pass its call on; is there room in ${this.#directory}?`);
    if (event !== 'call') return this.#next.get(number)?.(event);
    if (Number(number) >= MOST_AT_ONCE)
      throw new UserError(
        `over ${MOST_AT_ONCE} faked calls were running at once; does a program of --fake call itself?`,
      );
    const [command = '', cwd = '', searchPath = '', ...args] = decodeBytes(
      readFileSync(`${this.#directory}/${number}.call`),
    )
      .split('\0')
      .slice(0, -1);
    this.#onCall({
      command,
      args,
      cwd,
      searchPath,
      readInput: (then) => {
        const name = this.#newFile();
        this.#order(number, `read ${name}`, () => then(this.#pathOf(name)));
      },
      run: (program, then) => this.#run(number, program, then),
      reply: (reply) => this.#reply(number, reply),
    });
  }

  #run(number: string, { words, searchPath, input }: Parameters<Caller['run']>[0], then: (reply: Reply) => void): void {
    const [script, ...outputs] = [this.#newFile(), this.#newFile(), this.#newFile()];
    const [stdout = '', stderr = ''] = outputs.map((name) => this.#pathOf(name));
    const redirections = `${input === undefined ? '' : `<${shellQuote(input)} `}>|${shellQuote(stdout)} 2>|${shellQuote(stderr)}`;
    const variables = searchPath === undefined ? '' : `PATH=${shellQuote(searchPath)}\n`;
    writeFileSync(
      this.#pathOf(script),
      encodeText(`${variables}exec ${words.map(shellQuote).join(' ')} "$@" ${redirections}\n`),
    );
    this.#order(number, `run ${script}`, (status) => {
      const read = (stream: Stream, path: string): Reply['pieces'][number] => {
        if ((statOrUndefined(path)?.size ?? 0) > this.#limit)
          throw new UserError(`${words[0]} printed more than ${formatSize(this.#limit)} (the limit is --max-output)`);
        return { stream, bytes: readFileSync(path) };
      };
      then({ pieces: [read('stdout', stdout), read('stderr', stderr)], status: Math.min(Number(status), 255) });
    });
  }

  #reply(number: string, { pieces, status }: Reply): void {
    const joined = (stream: Stream): Reply['pieces'][number] => ({
      stream,
      bytes: Buffer.concat(pieces.filter((piece) => piece.stream === stream).map(({ bytes }) => bytes)),
    });
    let room = LONGEST_INLINE;
    const steps = (pieces.length > MOST_PIECES ? STREAMS.map(joined) : pieces).map(({ stream, bytes }) => {
      const inline = bytes.length <= room ? bytes.toString('latin1').replace(/[^!-[\]-~]/g, octal) : undefined;
      if (inline !== undefined && inline.length <= room) {
        room -= inline.length;
        return (stream === 'stdout' ? '1' : '2') + inline;
      }
      const name = this.#newFile();
      writeFileSync(this.#pathOf(name), bytes);
      return (stream === 'stdout' ? 'o' : 'e') + name;
    });
    // Once the stand-in has read this, another may have its number. So a caller that never reads its reply holds up nobody.
    this.#order(
      number,
      `reply ${steps.join(' ')} x${status}`,
      () => void orUndefined(() => unlinkSync(`${this.#directory}/${number}.call`)),
    );
  }

  #order(number: string, order: string, then: (event: string) => void): void {
    const fd =
      this.#pipes.get(number) ?? openSync(`${this.#directory}/${number}.pipe`, constants.O_RDWR | constants.O_NONBLOCK);
    this.#pipes.set(number, fd);
    this.#next.set(number, then);
    writeSync(fd, `${order}\n`);
  }

  #newFile(): string {
    return String(this.#files++);
  }

  #pathOf(name: string): string {
    return `${this.#directory}/files/${name}`;
  }
}

/** As `printf %b` reads it. */
function octal(character: string): string {
  return `\\0${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
}
