import { basename } from 'node:path';
import { statOrUndefined } from '../../files/paths.ts';
import { didYouMean } from '../../text/nearest.ts';
import { withLocation, errorAt, readDocument } from '../document.ts';
import type { ReaderContext } from '../reader.ts';
import { claimUniqueName, command } from '../shell.ts';
import { Yaml } from '../yaml.ts';
import type { Metadata, NamedFile } from './metadata.ts';
import { CAPTURE_TYPES, compilePattern, type SubplotBinding } from './patterns.ts';

// A project's own bindings, and the functions that they name.

export interface ProjectBinding extends SubplotBinding {
  /** By language. */
  readonly functions: ReadonlyMap<string, { readonly name: string; readonly cleanup: string }>;
}

export const LANGUAGES = {
  python: {
    program: 'python3',
    support: [
      'subplot-functions.py',
      'subplot-library.py',
      'subplot-runcmd.py',
      'subplot-files.py',
      'subplot-daemon.py',
    ],
  },
  bash: { program: 'bash', support: ['subplot-functions.bash'] },
};

export type Language = keyof typeof LANGUAGES;

const KINDS = ['given', 'when', 'then'];
const FIELDS = [...KINDS, 'impl', 'function', 'cleanup', 'regex', 'case_sensitive', 'types', 'doc'];

export function projectBindings(
  { bindings, functions }: Metadata,
  { userSteps, warn }: ReaderContext,
): ProjectBinding[] {
  return bindings.filter(isOwn).flatMap(({ path, location }) => {
    if (userSteps.length > 0 && !statOrUndefined(path)) {
      warn(location, `${path} does not exist, so its steps must come from --steps`);
      return [];
    }
    const { text } = withLocation(location, () => readDocument(path));
    return Yaml.parse(text, { file: path, line: 1 })
      .items()
      .map((item) => readBinding(item, [...functions.keys()]));
  });
}

/** The files for a suite that calls functions, and the line of lib/settings.sh that starts them. */
export function functionFiles(
  language: Language,
  { functions }: Metadata,
): { files: Map<string, string>; setting: string } {
  const taken = new Map<string, number>();
  const own = functions.get(language)?.filter(isOwn) ?? [];
  const files = new Map(
    own.map(({ path, location }) => [
      `functions/${claimUniqueName(taken, basename(path))}`,
      withLocation(location, () => readDocument(path)).text,
    ]),
  );
  const { program, support } = LANGUAGES[language];
  const paths = [`lib/${support[0]}`, ...files.keys()].map((path) => `"$SUITEDIR"/${command(path)}`);
  return { files, setting: `run_functions() { ${program} ${paths.join(' ')} "$1"; }` };
}

/** Whether a file is the project's own. A missing file such as lib/runcmd.yaml refers to one of Subplot's libraries. */
export function isOwn({ name, path }: NamedFile): boolean {
  return !/^lib\/(?:runcmd|files|datadir|daemon)\.\w+$/.test(name) || statOrUndefined(path) !== undefined;
}

function readBinding(yaml: Yaml, languages: readonly string[]): ProjectBinding {
  const { location } = yaml;
  const fields = Object.keys(yaml.mapping());
  const unknown = fields.find((field) => !FIELDS.includes(field));
  if (unknown !== undefined)
    throw errorAt(yaml.get(unknown).location, `a binding has no field "${unknown}"${didYouMean(unknown, FIELDS)}`);
  const [kind, second] = fields.filter((field) => KINDS.includes(field));
  if (kind === undefined || second !== undefined)
    throw errorAt(location, 'a binding needs exactly one of given, when and then');

  const [pattern, types, impl] = [yaml.get(kind).text(), yaml.get('types'), yaml.get('impl')];
  const options = {
    isRegex: yaml.get('regex').oneOf([true, false]),
    isCaseSensitive: yaml.get('case_sensitive').oneOf([true, false]) ?? false,
    types: new Map(Object.keys(types.mapping()).map((name) => [name, types.get(name).oneOf(CAPTURE_TYPES) ?? 'word'])),
  };
  const functionsIn = (entry: Yaml): { name: string; cleanup: string } => ({
    name: entry.get('function').text(),
    cleanup: entry.get('cleanup').value === undefined ? '' : entry.get('cleanup').text(),
  });
  const entries = Object.keys(impl.mapping()).map((language): [string, Yaml] => [language, impl.get(language)]);
  // The older syntax, from before a document could have several languages.
  const old = fields.find((field) => field === 'function' || field === 'cleanup');
  if (old !== undefined) {
    const [language, other] = languages;
    if (language === undefined || other !== undefined || entries.length > 0)
      throw errorAt(
        yaml.get(old).location,
        `the language of this ${old} is unclear; put it under impl: and the language`,
      );
    entries.push([language, yaml]);
  }
  return {
    kind: kind.toUpperCase(),
    pattern,
    location,
    functions: new Map(entries.map(([language, entry]) => [language, functionsIn(entry)])),
    ...withLocation(location, () => compilePattern(pattern, options)),
  };
}
