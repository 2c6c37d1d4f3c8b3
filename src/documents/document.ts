import { readLimited } from '../files/content.ts';
import { decodeTyped, NOT_TEXT } from '../text/typed-text.ts';
import { MIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';

// Reads documents, and reports errors at a file and line in them.

const SIZE_LIMIT = 16 * MIB;

export interface Document {
  /** As the user spelled it. */
  readonly path: string;
  /** Every line ending is converted to LF. */
  readonly text: string;
}

export interface SourceLocation {
  readonly file: string;
  readonly line: number;
}

const DECLARATION = /^<\?xml\s[^>]*?\bencoding\s*=\s*["']([\w.:-]+)["']/;

export function isAsciiDoc({ path }: Document): boolean {
  return /\.a(?:scii)?doc$/i.test(path);
}

export function readDocument(path: string): Document {
  return requireText(readUnchecked(path));
}

/** Reads a file without checking its encoding, because the file may turn out not to be a test document. */
export function readUnchecked(path: string): Document {
  return { path, text: decodeDeclared(readLimited(path, SIZE_LIMIT)) };
}

export function requireText(document: Document): Document {
  const offset = document.text.search(NOT_TEXT.pattern);
  if (offset < 0) return document;
  const declared = legacyEncodingOf(document.text);
  const advice = `this file declares the encoding ${declared}, but cannot be read that way; save it as UTF-8, and declare UTF-8`;
  throw errorAt(locationAt(document, offset), declared ? advice : NOT_TEXT.advice);
}

export function locationAt(document: Document, offset: number): SourceLocation {
  return locatorFor(document)(offset);
}

/** Returns a function from an offset to its location. It is fast when the offsets are given in increasing order. */
export function locatorFor({ path, text }: Document): (offset: number) => SourceLocation {
  let [at, line] = [0, 1];
  return (offset) => {
    if (offset < at) [at, line] = [0, 1];
    for (; at < offset; at++) if (text[at] === '\n') line++;
    return { file: path, line };
  };
}

export function formatLocation({ file, line }: SourceLocation): string {
  return `${file}:${line}`;
}

/** An error whose message already starts with a location. */
class LocatedError extends UserError {}

/** `details` are further lines, such as a binding to paste. */
export function errorAt(location: SourceLocation, message: string, details: readonly string[] = []): UserError {
  return new LocatedError(`${formatLocation(location)}: ${message}`, { details });
}

/** Returns a function that records the location of a name, and throws if the name was recorded before. */
export function duplicateNameChecker(): (name: string, location: SourceLocation, what: string) => void {
  const locations = new Map<string, SourceLocation>();
  return (name, location, what) => {
    const earlier = locations.get(name);
    if (earlier) throw errorAt(location, `${what} has the same name as the one at ${formatLocation(earlier)}`);
    locations.set(name, location);
  };
}

/** Runs `action`. If it throws a UserError that has no location, this location is added to the message. */
export function withLocation<T>(location: SourceLocation, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof UserError && !(error instanceof LocatedError) ? errorAt(location, error.message) : error;
  }
}

/**
 * The encoding that an XML declaration names. Unicode encodings are left out, because they are detected from the bytes.
 */
function legacyEncodingOf(start: string): string | undefined {
  const label = DECLARATION.exec(start)?.[1];
  return label === undefined || /^(?:utf|ucs|unicode)/i.test(label) ? undefined : label;
}

/** Like `decodeTyped`, but uses the encoding in an XML declaration if possible. A byte-order mark takes precedence. */
function decodeDeclared(bytes: Buffer): string {
  const label = legacyEncodingOf(bytes.toString('latin1', 0, 1024));
  // TextDecoder treats the label ASCII as windows-1252, which would garble a file that was later saved as UTF-8.
  if (label === undefined || /ascii$/i.test(label)) return decodeTyped(bytes);
  try {
    const decoder = new TextDecoder(label, { fatal: true });
    // Except when streaming, some versions of Node read windows-1252 as Latin-1, and lose the euro sign.
    return (decoder.decode(bytes, { stream: true }) + decoder.decode()).replace(/\r\n?/g, '\n');
  } catch {
    return decodeTyped(bytes);
  }
}
