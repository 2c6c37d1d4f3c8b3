import { spawnSync } from 'node:child_process';
import { dirname } from 'node:path';
import { codeOf, reasonOf } from '../../files/errors.ts';
import { MIB } from '../../text/units.ts';
import { errorAt, type SourceLocation } from '../document.ts';
import { roadmapAsDot } from './roadmap.ts';

/** From a diagram's text to SVG. `fence` is the line before the text. */
type Draw = (text: string, fence: SourceLocation) => Promise<string> | string;

const PLANTUML_SECONDS = 120;

export const DIAGRAMS = new Map<string, Draw>([
  ['dot', dot],
  ['pikchr', pikchr],
  ['plantuml', plantuml],
  ['roadmap', (text, fence) => dot(roadmapAsDot(text, below(fence, 1)), fence)],
]);

async function dot(text: string, fence: SourceLocation): Promise<string> {
  // A new instance each time: Graphviz's count of lines goes on from one graph to the next.
  const viz = await (await import('@viz-js/viz')).instance();
  const { output, errors } = viz.render(text, { format: 'svg' });
  const error = errors.find(({ level }) => level === 'error');
  if (output !== undefined && !error) return output;
  const message = error?.message ?? 'it has no graph';
  const line = Number(/ in line (\d+)/.exec(message)?.[1] ?? 0);
  throw unparsed('dot', below(fence, line), message.replace(/ in line \d+/, ''));
}

async function pikchr(text: string, fence: SourceLocation): Promise<string> {
  const { default: library } = await import('pikchr-wasm/size');
  await library.loadWASM();
  const plainTextErrors = 1;
  const output = library.render(text, 'pikchr', plainTextErrors, 0, 0);
  if (output.startsWith('<svg')) {
    // Without a size, an image fills the page.
    return output.replace(
      /^<svg(?![^>]* width=)(?=[^>]*viewBox="0 0 ([\d.]+) ([\d.]+)")/,
      '<svg width="$1" height="$2"',
    );
  }
  const line = Number([...output.matchAll(/^\/\* *(\d+) \*\//gm)].at(-1)?.[1] ?? 0);
  throw unparsed('pikchr', below(fence, line), /^ERROR: (.*)/m.exec(output)?.[1] ?? 'it draws nothing');
}

function plantuml(text: string, fence: SourceLocation): string {
  const opening = text.split('\n').findIndex((line) => /^\s*@start/.test(line));
  const { error, status, stdout, stderr } = spawnSync('plantuml', ['-tsvg', '-pipe', '-charset', 'UTF-8'], {
    input: opening < 0 ? `@startuml\n${text}@enduml\n` : text,
    cwd: dirname(fence.file),
    encoding: 'utf8',
    maxBuffer: 64 * MIB,
    timeout: PLANTUML_SECONDS * 1000,
  });
  if (codeOf(error) === 'ETIMEDOUT')
    throw errorAt(fence, `plantuml did not draw this diagram in ${PLANTUML_SECONDS} s`);
  if (codeOf(error) === 'ENOENT')
    throw errorAt(fence, 'this diagram needs the program plantuml, which is not on PATH; install it');
  // It counts from 0 at the @start line.
  const [, line, message] = /^ERROR\n(\d+)\n(.*)/m.exec(stderr ?? '') ?? [];
  if (message !== undefined) throw unparsed('plantuml', below(fence, opening + 1 + Number(line)), message);
  if (status !== 0 || !stdout.includes('<svg'))
    throw errorAt(
      fence,
      `plantuml drew nothing: ${stderr?.trim() || (error ? reasonOf(error) : 'is @enduml missing?')}`,
    );
  // It draws this complaint in place of the diagram, and exits with 0.
  if (stdout.includes('>Cannot find Graphviz'))
    throw errorAt(fence, "for this diagram plantuml needs Graphviz's program dot; install it");
  if (stdout.split('<?xml').length > 2) throw errorAt(fence, 'this block has several diagrams; give each its own');
  return stdout;
}

function below(place: SourceLocation, lines: number): SourceLocation {
  return { ...place, line: place.line + lines };
}

function unparsed(kind: string, place: SourceLocation, message: string): Error {
  return errorAt(place, `cannot draw this ${kind} diagram: ${message}`);
}
