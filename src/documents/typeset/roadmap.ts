import { didYouMean } from '../../text/nearest.ts';
import { errorAt, type SourceLocation } from '../document.ts';
import { Yaml } from '../yaml.ts';

const LOOKS = {
  goal: 'shape=diamond fillcolor="#bfe8c8"',
  finished: 'shape=ellipse fillcolor="#e4e6ea" fontcolor="#555b66"',
  ready: 'shape=ellipse fillcolor="#ffffff"',
  next: 'shape=ellipse fillcolor="#c4dcff"',
  blocked: 'shape=box fillcolor="#f8cfcb"',
};

type Status = keyof typeof LOOKS;

/** A roadmap is tasks in YAML, each with a label and those that it depends on. Gives it in Graphviz's language. */
export function roadmapAsDot(text: string, start: SourceLocation): string {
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
        throw errorAt(item.place, `this roadmap has no task "${other}"${didYouMean(other, names)}`);
      });
  const stated = (name: string): Status | undefined =>
    yaml
      .get(name)
      .get('status')
      .oneOf(Object.keys(LOOKS) as Status[]);
  const needed = new Set(names.flatMap(dependencies));
  const lines = names.flatMap((name) => {
    const isReady = dependencies(name).every((other) => stated(other) === 'finished');
    const status = stated(name) ?? (!needed.has(name) ? 'goal' : isReady ? 'ready' : 'blocked');
    const label = yaml.get(name).get('label');
    return [
      `${quoted(name)} [label=${quoted(label.value === undefined ? name : label.text().trim())} ${LOOKS[status]}]`,
      ...dependencies(name).map((other) => `${quoted(other)} -> ${quoted(name)}`),
    ];
  });
  return `digraph { node [style=filled fontname=Helvetica fontsize=11]\n${lines.join('\n')}\n}`;
}

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
}
