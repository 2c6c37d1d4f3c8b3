// Finds the shell's messages in a script's output, given how that shell words them.
import { escapeForExpression } from '../../compare/expression.ts';
import { chunksOf, NOTHING, type Content } from '../../files/content.ts';
import type { ShellError } from '../../judge/failure.ts';
import { factsOf, type ScriptFacts } from '../../steps/script-facts.ts';
import type { Stream } from '../../suite/plan.ts';
import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { splitLines } from '../../text/lines.ts';
import { variablesIn, type AttemptContext } from '../context.ts';
import { ANY_FUNCTION, LOCATION, wordingsOf, type Wording } from './wordings.ts';

const LONGEST_LINE = 4096;
const MOST_ERRORS = 100;

/** A script, as its shell knows it. */
export interface RunningScript {
  /** Its `$0`, with which the shell's messages start. */
  readonly name: string;
  /** The command line of its shell. */
  readonly shell: readonly string[];
  readonly source: () => string;
}

export type FindErrors = (content: Content, stream: Stream) => ShellError[];

export async function messageFinder(script: RunningScript, context: AttemptContext): Promise<FindErrors> {
  const env = variablesIn(context);
  const wordings = await wordingsOf(script.shell, env, () => context.services.tempDirs.scratchFile());
  // A message that starts with a function's name has no text in common with the others but a colon.
  const markers = wordings.flatMap(({ lead }) => (lead === ANY_FUNCTION ? ': ' : lead ? `${lead}:` : []));
  const needles = [...new Set([script.name, ...markers])].map((text) => Buffer.from(text));
  const masked = (text: string): string => decodeBytes(context.temporaryPaths.maskBytes(encodeText(text)));

  return (content, stream) => {
    const errors: ShellError[] = [];
    for (const line of linesWithAny(needles, content)) {
      const found = matchLine(line, script.name, wordings);
      if (!found || found.wording.about === 'redirection') continue;
      const { wording, text, name, lineNumber } = found;
      if (
        wording.about === 'command' &&
        wording.isAmbiguous &&
        namesRedirection(
          masked(name),
          lineNumber,
          script.source(),
          (variable) => env[variable] && masked(env[variable]),
        )
      )
        continue;
      if (errors.push({ about: found.wording.about, stream, text }) === MOST_ERRORS) break;
    }
    return errors;
  };
}

function matchLine(
  line: string,
  script: string,
  wordings: readonly Wording[],
): { wording: Wording; text: string; name: string; lineNumber: number } | undefined {
  for (const wording of wordings) {
    const own = wording.lead === ANY_FUNCTION ? /^[\w.-]+(?=:)/.exec(line)?.[0] : wording.lead;
    for (const lead of own === undefined ? [script] : [script, own]) {
      // A prompt may stand before the message.
      for (let at = line.indexOf(lead); at >= 0; at = line.indexOf(lead, at + 1)) {
        if (lead !== script && /\w/.test(line.charAt(at - 1))) continue;
        const after = line.slice(at + lead.length);
        const [location, ...numbers] = LOCATION.exec(after) ?? [];
        const lineNumber = Number(numbers.find(Boolean) ?? 0);
        if (location === undefined || (wording.hasLine && !numbers.some(Boolean))) continue;
        const text = after.slice(location.length).trimEnd();
        const match = wording.text.exec(text);
        if (match) return { wording, text, name: match[1] ?? '', lineNumber };
      }
    }
  }
  return undefined;
}

/**
 * bash and zsh say the same of a missing program and of a missing file in a redirection. It is a redirection if one in that
 * line fits the name better than every command there does. In doubt it is a command, so that nothing wrong is recorded.
 */
function namesRedirection(
  name: string,
  line: number,
  source: string,
  valueOf: (variable: string) => string | undefined,
): boolean {
  const { commands, redirections, assignedVariables } = factsOf(source);
  const lines = splitLines(source);
  const start = lines.slice(0, line - 1).join('').length;
  const end = start + (lines[line - 1]?.length ?? 0);
  /** 0 if no word can be the name. Otherwise higher, the more of it is known. */
  const bestFit = (words: ScriptFacts['commands']): number =>
    Math.max(
      0,
      ...words
        .filter((word) => word.start < end && word.end >= start)
        .map(({ parts }) => {
          const texts = parts.map((part) =>
            typeof part !== 'object' ? part : assignedVariables.has(part.variable) ? undefined : valueOf(part.variable),
          );
          const expression = texts.map((text) => (text === undefined ? '.*' : escapeForExpression(text))).join('');
          return new RegExp(`^${expression.replace(/(?:\.\*)+/g, '.*')}$`, 's').test(name)
            ? 1 + texts.join('').length
            : 0;
        }),
    );
  const [asCommand, asFile] = [bestFit(commands), bestFit(redirections)];
  return name !== '' && asFile > asCommand;
}

/** The lines that hold one of the needles. Of a long line only the end is given, where a message would be. */
function* linesWithAny(needles: readonly Buffer[], content: Content): Generator<string> {
  let bytes: Buffer = NOTHING;
  let left = content.length;
  for (const chunk of chunksOf(content)) {
    bytes = Buffer.concat([bytes, chunk]);
    left -= chunk.length;
    const end = left === 0 ? bytes.length : Math.max(bytes.lastIndexOf(0x0a) + 1, bytes.length - LONGEST_LINE);
    const lineEnds = new Set<number>();
    for (const needle of needles) {
      for (let at = bytes.indexOf(needle); at >= 0 && at < end; at = bytes.indexOf(needle, at)) {
        at = bytes.indexOf(0x0a, at) + 1 || bytes.length + 1;
        lineEnds.add(at - 1);
      }
    }
    for (const lineEnd of [...lineEnds].sort((left, right) => left - right)) {
      const lineStart = lineEnd === 0 ? 0 : bytes.lastIndexOf(0x0a, lineEnd - 1) + 1;
      yield decodeBytes(bytes.subarray(Math.max(lineStart, lineEnd - LONGEST_LINE), lineEnd));
    }
    bytes = bytes.subarray(end);
  }
}
