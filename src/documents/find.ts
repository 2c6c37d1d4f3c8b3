import { realpathSync } from 'node:fs';
import { orUndefined } from '../files/errors.ts';
import { inside, statOrUndefined } from '../files/paths.ts';
import { globMatcher } from '../suite/glob.ts';
import { listDirectory } from '../suite/listing.ts';
import { UserError } from '../text/user-error.ts';
import { dialect, DIALECT_NAMES, SESSION_DIALECTS, type DialectName, type SessionDialect } from './dialects.ts';
import { errorAt, readUnchecked, requireText, type Document } from './document.ts';

interface Search {
  /** From --dialect. */
  readonly dialect: DialectName | SessionDialect | undefined;
  /** The dialect of a named file that holds no tests. Without this, such a file is an error. */
  readonly fallback?: DialectName;
  /** cram's --indent. */
  readonly indent: number;
  /** From --fence. */
  readonly fences: readonly string[];
  readonly exclude: readonly string[];
  /** The files that --steps names. They are never treated as documents, even if they look like one. */
  readonly stepFiles: readonly string[];
  readonly warn: (message: string) => void;
}

interface Found {
  readonly documents: ReadonlyMap<DialectName, readonly Document[]>;
  readonly sessions: readonly SessionFile[];
}

export interface SessionFile {
  readonly dialect: SessionDialect;
  readonly path: string;
  /** False if it was found in a directory. */
  readonly isNamed: boolean;
}

/** Finds the documents at the paths, grouped by dialect. In a directory, files without scenarios are skipped. */
export async function findDocuments(paths: readonly string[], search: Search): Promise<Found> {
  const sessions = new Map<string, SessionFile>();
  const addSession = (dialect: SessionDialect, path: string): void => {
    const key = realpathSync.native(path);
    if (!sessions.has(key)) sessions.set(key, { dialect, path, isNamed: paths.includes(path) });
  };
  const wanted = search.dialect;
  const forced = wanted === 'cram' || wanted === 'console' ? wanted : undefined;
  const chosen = wanted === 'cram' || wanted === 'console' ? undefined : wanted;
  const found = new Map<DialectName, Document[]>();
  const seen = new Set<string>();
  const stepFiles = search.stepFiles.map((path) => realpathSync.native(path));
  const add = (name: DialectName | undefined, document: Document): void => {
    const key = realpathSync.native(document.path);
    if (name === undefined || seen.has(key) || stepFiles.includes(key)) return;
    seen.add(key);
    requireText(document);
    if (!found.get(name)?.push(document)) found.set(name, [document]);
  };
  const excludes = await globMatcher(search.exclude);
  for (const path of paths) {
    if (!statOrUndefined(path)?.isDirectory()) {
      const document = readUnchecked(path);
      const name = forced ?? chosen ?? (await dialectOfNamed(document, search));
      if (name === 'cram' || name === 'console') addSession(name, path);
      else add(name, document);
      continue;
    }
    const [cramFiles, before] = [[] as string[], seen.size];
    for (const file of filesUnder(path, excludes)) {
      if (file.endsWith('.t') && (wanted ?? 'cram') === 'cram') {
        const { text } = readUnchecked(file);
        const indent = /^( +)\$ /m.exec(text)?.[1]?.length;
        if (isCram(text, search.indent)) cramFiles.push(file);
        else if (indent !== undefined && isCram(text, indent))
          search.warn(`${file} is not run, because its commands are not indented by ${search.indent}; see --indent`);
      }
      if (
        forced === 'console' &&
        /\.(?:md|markdown)$/i.test(file) &&
        (await hasConsole(readUnchecked(file), search.fences))
      )
        addSession('console', file);
      if (forced) continue;
      const candidates = candidatesFor(file).filter((name) => name === (chosen ?? name));
      if (candidates.length === 0) continue;
      const document = readUnchecked(file);
      add(await dialectAmong(candidates, document), document);
    }
    if (seen.size === before) for (const file of cramFiles) addSession('cram', file);
    else if (cramFiles.length > 0)
      search.warn(`${path} holds cram files too, such as ${cramFiles[0]}; to run those, use --dialect cram`);
  }
  return { documents: found, sessions: [...sessions.values()] };
}

/** Whether a file has scenarios or commands that cmdtest-doc would run, or try to. */
export async function holdsTests(path: string): Promise<boolean> {
  const document = orUndefined(() => readUnchecked(path));
  if (!document) return false;
  // A cram file may have any --indent.
  if (path.endsWith('.t') && /^ +\$ /m.test(document.text)) return true;
  try {
    return (await dialectAmong(candidatesFor(path), document)) !== undefined || (await hasConsole(document, []));
  } catch (error) {
    if (error instanceof UserError) return true;
    throw error;
  }
}

/**
 * This doesn't use fast-glob, whose `**` skips a directory with a newline in its name, and which finds nothing when it
 * starts in a directory with a backslash in its name.
 */
function* filesUnder(directory: string, excludes: (text: string) => boolean): Generator<string> {
  const { names, subdirectories } = listDirectory(directory);
  for (const name of names) {
    const path = directory === '.' ? name : inside(directory, name);
    if (name.startsWith('.') || name === 'node_modules' || excludes(name) || excludes(path)) continue;
    if (subdirectories.has(name)) yield* filesUnder(path, excludes);
    else if (!statOrUndefined(path)?.isDirectory()) yield path;
  }
}

function candidatesFor(path: string): DialectName[] {
  const certain = DIALECT_NAMES.filter((name) => hasEnding(name, path));
  return certain.length > 0 ? certain : DIALECT_NAMES.filter((name) => dialect(name).possibleEndings?.test(path));
}

function hasEnding(name: DialectName, path: string): boolean {
  const { ending } = dialect(name);
  return ending !== undefined && path.toLowerCase().endsWith(ending);
}

/**
 * A file that the user named must be in some dialect. If its name fits only one dialect, that one is chosen without
 * looking at the text, so that its reader can report what is wrong.
 */
async function dialectOfNamed(
  document: Document,
  { indent, fences, fallback }: Search,
): Promise<DialectName | SessionDialect> {
  if (document.path.endsWith('.t') && (document.text === '' || isCram(document.text, indent))) return 'cram';
  const byName = candidatesFor(document.path);
  const name =
    byName.length === 1 ? byName[0] : await dialectAmong(byName.length > 0 ? byName : DIALECT_NAMES, document);
  if (name !== undefined) return name;
  // Console blocks can hold any command, so without --dialect they only run in a file that the user named.
  if (await hasConsole(document, fences)) return 'console';
  if (fallback) return fallback;
  const { SCRIPT_NAMES } = await import('./sessions/console-blocks.ts');
  for (const fence of SCRIPT_NAMES) {
    if (await hasConsole(document, [fence]))
      throw new UserError(`${document.path} has no console block; to run its ${fence} blocks, use --fence ${fence}`);
  }
  throw new UserError(
    `no scenario found in ${document.path}; if it has some, name its dialect with --dialect ${[...DIALECT_NAMES, ...SESSION_DIALECTS].join('|')}`,
  );
}

async function hasConsole(document: Document, fences: readonly string[]): Promise<boolean> {
  if (!/```|~~~/.test(document.text)) return false;
  return (await import('./sessions/console-blocks.ts')).hasConsoleBlocks(document, fences);
}

async function dialectAmong(candidates: readonly DialectName[], document: Document): Promise<DialectName | undefined> {
  const names: DialectName[] = [];
  for (const name of candidates) {
    if (hasEnding(name, document.path) || (await dialect(name).load()).recognises(document)) names.push(name);
  }
  if (names.length <= 1) return names[0];
  throw errorAt({ file: document.path, line: 1 }, `this could be ${names.join(' or ')}; say which with --dialect`);
}

/** Other files end in `.t` too, such as Perl tests. A cram file has at least one command. */
function isCram(text: string, indent: number): boolean {
  return `\n${text}`.includes(`\n${' '.repeat(indent)}$ `) && !/^#!.*\bperl/.test(text);
}
