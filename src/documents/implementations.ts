import type { Binding } from './bindings.ts';
import { withLocation, errorAt, readDocument, type SourceLocation } from './document.ts';
import { anchored, pythonRegex } from './python-regex.ts';

// Parses step definitions in yarn's IMPLEMENTS notation, which --steps files use too.

/** A step in yarn's notation: `IMPLEMENTS KIND REGEX`, and then code. */
export interface Implementation extends Binding {
  readonly location: SourceLocation;
  readonly code: string;
}

export interface Line {
  readonly text: string;
  readonly location: SourceLocation;
}

export const KINDS = ['ASSUMING', 'GIVEN', 'WHEN', 'THEN', 'FINALLY'];

export function linesFrom(start: SourceLocation, text: string): Line[] {
  return text.split('\n').map((line, index) => ({ text: line, location: { ...start, line: start.line + index } }));
}

export function isHeader({ text }: Line): boolean {
  return text.startsWith('IMPLEMENTS');
}

/** `matcher` turns the compiled expression into the function that matches a step. */
export function implementationOf(
  header: Line,
  body: readonly Line[],
  matcher: (regex: RegExp) => Binding['match'],
): Implementation {
  const { location } = header;
  const [, kind = '', ...words] = header.text.trim().split(/\s+/);
  if (words.length === 0)
    throw errorAt(location, 'IMPLEMENTS needs a keyword and a regular expression, as in IMPLEMENTS GIVEN a (.*)');
  const pattern = words.join(' ');
  const code = body.map(({ text }) => `${text}\n`).join('');
  return { kind, pattern, location, code, match: matcher(withLocation(location, () => pythonRegex(pattern, 'i'))) };
}

/** Reads a file that --steps names: plain, or Markdown with the steps in its code blocks. */
export async function readStepsFile(path: string): Promise<Implementation[]> {
  const document = readDocument(path);
  const whole = linesFrom({ file: path, line: 1 }, document.text);
  const firstCode = whole.find(({ text }) => !/^\s*(?:#|$)/.test(text));
  const isPlain = firstCode !== undefined && isHeader(firstCode);
  const blocks = isPlain
    ? [whole]
    : (await import('./markdown.ts')).blocksOf(document).flatMap((block) => {
        if (block.kind !== 'indented' && block.kind !== 'fence') return [];
        return [linesFrom({ file: path, line: block.location.line + Number(block.kind === 'fence') }, block.text)];
      });
  const found = blocks.flatMap(implementationsIn);
  const lines = new Set(found.map(({ location }) => location.line));
  const missed = whole.find((line) => isHeader(line) && !lines.has(line.location.line));
  if (missed)
    throw errorAt(
      missed.location,
      'only comments may come before the first IMPLEMENTS; shared code goes into a file for --shell-library',
    );
  if (found.length === 0) throw errorAt({ file: path, line: 1 }, 'there is no IMPLEMENTS line in this file of steps');
  return found;
}

function implementationsIn(block: readonly Line[]): Implementation[] {
  const starts = block.flatMap((line, index) => (isHeader(line) ? index : []));
  return starts.map((start, index) => {
    const [header, ...body] = block.slice(start, starts[index + 1]) as [Line, ...Line[]];
    const implementation = implementationOf(header, body, (regex) => {
      const whole = anchored(regex);
      return (text) => whole.exec(text);
    });
    if (!KINDS.includes(implementation.kind))
      throw errorAt(header.location, `"${implementation.kind}" is not one of ${KINDS.join(', ')}`);
    if (implementation.code.trim() === '')
      throw errorAt(header.location, 'this step has no code; for one that does nothing, write true');
    return implementation;
  });
}
