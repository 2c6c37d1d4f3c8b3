import { realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { reasonOf } from '../../files/errors.ts';
import { didYouMean } from '../../text/nearest.ts';
import { MIB } from '../../text/units.ts';
import { errorAt, type SourceLocation } from '../document.ts';
import { Yaml } from '../yaml.ts';

/** Converts a diagram's text to SVG. `fence` is the location of the line before the text. */
type Draw = (text: string, fence: SourceLocation) => Promise<string> | string;

const PLANTUML_SECONDS = 120;

export const DIAGRAMS = new Map<string, Draw>([
  ['dot', dot],
  ['pikchr', pikchr],
  ['plantuml', plantuml],
  ['roadmap', (text, fence) => dot(roadmapAsDot(text, below(fence, 1)), fence)],
]);

const NODE_STYLES = {
  goal: 'shape=diamond fillcolor="#bfe8c8"',
  finished: 'shape=ellipse fillcolor="#e4e6ea" fontcolor="#555b66"',
  ready: 'shape=ellipse fillcolor="#ffffff"',
  next: 'shape=ellipse fillcolor="#c4dcff"',
  blocked: 'shape=box fillcolor="#f8cfcb"',
};

type Status = keyof typeof NODE_STYLES;

async function dot(text: string, fence: SourceLocation): Promise<string> {
  // Use a new instance each time, because Graphviz keeps counting lines from one graph to the next.
  const viz = await (await import('@viz-js/viz')).instance();
  const { output, errors } = viz.render(text, { format: 'svg' });
  const error = errors.find(({ level }) => level === 'error');
  if (output !== undefined && !error) return output;
  const message = error?.message ?? 'it has no graph';
  const line = Number(/ in line (\d+)/.exec(message)?.[1] ?? 0);
  throw diagramError('dot', below(fence, line), message.replace(/ in line \d+/, ''));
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
  throw diagramError('pikchr', below(fence, line), /^ERROR: (.*)/m.exec(output)?.[1] ?? 'it draws nothing');
}

async function plantuml(text: string, fence: SourceLocation): Promise<string> {
  const { execaSync } = await import('execa');
  const opening = text.split('\n').findIndex((line) => /^\s*@start/.test(line));
  // The synchronous call returns at the timeout even if a wrapper script's java still holds the pipes open.
  const { cause, code, exitCode, stdout, stderr, timedOut } = execaSync(
    'plantuml',
    ['-tsvg', '-pipe', '-charset', 'UTF-8'],
    {
      input: opening < 0 ? `@startuml\n${text}@enduml\n` : text,
      // execa resolves `..` in the path without following symlinks.
      cwd: realpathSync.native(dirname(fence.file)),
      reject: false,
      stripFinalNewline: false,
      maxBuffer: 64 * MIB,
      timeout: PLANTUML_SECONDS * 1000,
    },
  );
  if (timedOut) throw errorAt(fence, `plantuml did not draw this diagram in ${PLANTUML_SECONDS} s`);
  if (code === 'ENOENT')
    throw errorAt(fence, 'this diagram needs the program plantuml, which is not on PATH; install it');
  // plantuml counts lines from 0, starting at the @start line.
  const [, line, message] = /^ERROR\n(\d+)\n(.*)/m.exec(stderr ?? '') ?? [];
  if (message !== undefined) throw diagramError('plantuml', below(fence, opening + 1 + Number(line)), message);
  if (exitCode !== 0 || !stdout.includes('<svg'))
    throw errorAt(
      fence,
      `plantuml drew nothing: ${stderr?.trim() || (cause ? reasonOf(cause) : 'is @enduml missing?')}`,
    );
  // plantuml draws this error message instead of the diagram, and exits with 0.
  if (stdout.includes('>Cannot find Graphviz'))
    throw errorAt(fence, "for this diagram plantuml needs Graphviz's program dot; install it");
  if (stdout.split('<?xml').length > 2) throw errorAt(fence, 'this block has several diagrams; give each its own');
  return stdout;
}

function below(location: SourceLocation, lines: number): SourceLocation {
  return { ...location, line: location.line + lines };
}

function diagramError(kind: string, location: SourceLocation, message: string): Error {
  return errorAt(location, `cannot draw this ${kind} diagram: ${message}`);
}

/**
 * Converts a roadmap to Graphviz's dot language. A roadmap is a YAML mapping of tasks, each with a label and the tasks
 * that it depends on.
 */
function roadmapAsDot(text: string, start: SourceLocation): string {
  const yaml = Yaml.parse(text, start);
  const names = Object.keys(yaml.mapping());
  if (names.length === 0) throw errorAt(start, 'this roadmap has no tasks');
  const dependencies = (name: string): string[] =>
    yaml
      .get(name)
      .get('depends')
      .itemsOrOne()
      .map((item) => {
        const other = item.text();
        if (names.includes(other)) return other;
        throw errorAt(item.location, `this roadmap has no task "${other}"${didYouMean(other, names)}`);
      });
  const stated = (name: string): Status | undefined =>
    yaml
      .get(name)
      .get('status')
      .oneOf(Object.keys(NODE_STYLES) as Status[]);
  const needed = new Set(names.flatMap(dependencies));
  const lines = names.flatMap((name) => {
    const isReady = dependencies(name).every((other) => stated(other) === 'finished');
    const status = stated(name) ?? (!needed.has(name) ? 'goal' : isReady ? 'ready' : 'blocked');
    const label = yaml.get(name).get('label');
    return [
      `${quoted(name)} [label=${quoted(label.value === undefined ? name : label.text().trim())} ${NODE_STYLES[status]}]`,
      ...dependencies(name).map((other) => `${quoted(other)} -> ${quoted(name)}`),
    ];
  });
  return `digraph { node [style=filled fontname=Helvetica fontsize=11]\n${lines.join('\n')}\n}`;
}

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
}
