import { readLimited } from '../files/content.ts';
import { NOT_TEXT } from '../text/typed-text.ts';
import { MIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import { decodeDeclared, legacyEncodingOf } from './xml-encoding.ts';

const SIZE_LIMIT = 16 * MIB;

export interface Document {
  /** As the user spelled it. */
  readonly path: string;
  /** With plain newlines, however it was saved. */
  readonly text: string;
}

export interface SourceLocation {
  readonly file: string;
  readonly line: number;
}

export function isAsciiDoc({ path }: Document): boolean {
  return /\.a(?:scii)?doc$/i.test(path);
}

export function readDocument(path: string): Document {
  return checkedForText(peekAt(path));
}

/** A file that may turn out to be none of our business, so that its encoding doesn't matter yet. */
export function peekAt(path: string): Document {
  return { path, text: decodeDeclared(readLimited(path, SIZE_LIMIT)) };
}

export function checkedForText(document: Document): Document {
  const offset = document.text.search(NOT_TEXT.pattern);
  if (offset < 0) return document;
  const declared = legacyEncodingOf(document.text);
  const advice = `cannot read this file as ${declared}, which it declares; save it as UTF-8, and declare that`;
  throw errorAt(placeAt(document, offset), declared ? advice : NOT_TEXT.advice);
}

export function placeAt(document: Document, offset: number): SourceLocation {
  return placesIn(document)(offset);
}

/** Finds the places of many offsets quickly, if they are asked for in order. */
export function placesIn({ path, text }: Document): (offset: number) => SourceLocation {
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

/** An error that already says where it is. `details` are further lines, such as a binding to paste. */
class PlacedError extends UserError {}

export function errorAt(place: SourceLocation, message: string, details: readonly string[] = []): UserError {
  return new PlacedError(`${formatLocation(place)}: ${message}`, { details });
}

/** Gives a function that notes where a name stands, and throws if it has stood somewhere before. */
export function uniqueNames(): (name: string, place: SourceLocation, what: string) => void {
  const places = new Map<string, SourceLocation>();
  return (name, place, what) => {
    const earlier = places.get(name);
    if (earlier) throw errorAt(place, `${what} has the same name as that at ${formatLocation(earlier)}`);
    places.set(name, place);
  };
}

/** Runs `action`, and puts the place before any user's error that has none. */
export function at<T>(place: SourceLocation, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof UserError && !(error instanceof PlacedError) ? errorAt(place, error.message) : error;
  }
}
