import { extname } from 'node:path';
import { parseFileName, type Role, type TestFile } from '../file-names.ts';

// `golden` is the EXT of --golden, if that is given.

/** `bad` for `bad.c`. */
export function stemOf(input: string): string {
  return input.slice(0, input.length - extname(input).length);
}

/** `bad.stderr`, or under --golden `bad.EXT` and `bad.EXT.stderr`. */
export function inputFileName(stem: string, role: Role, golden: string | undefined): string {
  if (golden === undefined) return `${stem}.${role}`;
  return role === 'stdout' ? `${stem}.${golden}` : `${stem}.${golden}.${role}`;
}

export function parseInputFileName(name: string, golden: string | undefined): TestFile | undefined {
  if (golden === undefined) return parseFileName(name);
  const before = (text: string, ending: string): string | undefined =>
    text.endsWith(ending) ? text.slice(0, -ending.length) : undefined;
  const file = parseFileName(name);
  const stem = file && file.role !== 'stdout' ? before(file.stem, `.${golden}`) : undefined;
  if (file && stem !== undefined) return { stem, role: file.role };
  const ofStdout = before(name, `.${golden}`);
  if (ofStdout !== undefined) return { stem: ofStdout, role: 'stdout' };
  const ofEvidence = before(name, `.${golden}-actual`) ?? before(name, `.${golden}-diff`);
  return ofEvidence === undefined ? undefined : { stem: ofEvidence, role: 'evidence' };
}

/** `foo` for `foo@bar`. */
export function withoutVariant(stem: string): string {
  return stem.replace(/(?!^)@[^@]*$/, '');
}
