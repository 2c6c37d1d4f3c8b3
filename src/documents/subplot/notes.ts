// Finds what Subplot itself would refuse. None of it changes a verdict, so the document runs and gets a note.
import { statOrUndefined } from '../../files/paths.ts';
import { describeBinding, type Binding, type BindingMatch, type Phrase } from '../bindings.ts';
import type { SourceLocation } from '../document.ts';
import { linesFrom } from '../implementations.ts';
import { blocksOf, type Block } from '../markdown.ts';
import type { ReaderContext } from '../reader.ts';
import type { BuiltIn } from './built-in.ts';
import { attributesOf } from './content.ts';
import type { Metadata, Subplot } from './metadata.ts';
import { isOwn } from './project.ts';

const KNOWN_CLASSES = [
  ...['scenario', 'file', 'example', 'numberLines', 'noNumberLines'],
  ...['dot', 'pikchr', 'plantuml', 'roadmap'],
  ...['bash', 'markdown', 'python', 'rust', 'sh', 'shell', 'yaml'],
];

type Note = ReaderContext['note'];

export function noteWhatSubplotRefuses({ metadata, markdowns }: Subplot, note: Note): void {
  // Markdown without any metadata is our own short form, so it isn't asked for a title.
  if (metadata.location && metadata.title === undefined)
    note(metadata.location, 'Subplot refuses a document without a title; add title: to the metadata');
  for (const { path, location } of [...metadata.functions.values()].flat().filter(isOwn))
    if (!statOrUndefined(path)) note(location, `${path} does not exist, so Subplot can't run this document`);

  const blocks = markdowns.flatMap((markdown) => blocksOf(markdown));
  const known = new Set([...KNOWN_CLASSES, ...metadata.classes]);
  for (const block of blocks) {
    const definition = definitionIn(block);
    if (definition) note(definition, 'Subplot refuses a definition list; use an ordinary list');
    if (block.kind !== 'fence') continue;
    const { classes, name } = attributesOf(block.info);
    if (name && !classes.includes('file') && !classes.includes('example'))
      note(block.location, `Subplot refuses the named block #${name}; add the class .file or .example`);
    for (const each of classes) {
      if (!known.has(each))
        note(block.location, `Subplot refuses the unknown class ${each}; list it under classes: in the metadata`);
      // One note for each class is enough.
      known.add(each);
    }
  }
}

/** Here a project's binding wins over a built-in one. In Subplot, a step that matches both is ambiguous. */
export function noteReplacedSteps(
  ownSteps: ReadonlyMap<Phrase, BindingMatch<Binding>>,
  builtIn: readonly BuiltIn[],
  { bindings }: Metadata,
  note: Note,
): void {
  const libraries = new Set(bindings.filter((named) => !isOwn(named)).map(({ name }) => name));
  const listed = builtIn.filter(({ library }) => libraries.has(library));
  const noted = new Set<Binding>();
  for (const [{ kind, text, location }, { binding }] of ownSteps) {
    const other = !noted.has(binding) && listed.find((each) => each.kind === kind && each.match(text));
    if (!other) continue;
    noted.add(binding);
    note(
      location,
      `Subplot refuses this step, which matches both ${describeBinding(binding)} and a binding of ${other.library}; reword yours`,
    );
  }
}

/** The first line of a paragraph that Pandoc would read as a definition. */
function definitionIn(block: Block): SourceLocation | undefined {
  if (block.kind !== 'paragraph') return undefined;
  return linesFrom(block.location, block.text).find(({ text }) => /^\s*:[ \t]/.test(text))?.location;
}
