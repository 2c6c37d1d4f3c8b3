import { decodeTyped } from '../text/typed-text.ts';

const DECLARATION = /^<\?xml\s[^>]*?\bencoding\s*=\s*["']([\w.:-]+)["']/;

/** The encoding that XML declares, unless it is one of Unicode's, which the bytes themselves show. */
export function legacyEncodingOf(start: string): string | undefined {
  const label = DECLARATION.exec(start)?.[1];
  return label === undefined || /^(?:utf|ucs|unicode)/i.test(label) ? undefined : label;
}

/** Like `decodeTyped`, but follows an XML declaration where it can. A byte-order mark overrules that. */
export function decodeDeclared(bytes: Buffer): string {
  const label = legacyEncodingOf(bytes.toString('latin1', 0, 1024));
  // TextDecoder takes ASCII for windows-1252, which would garble a file that was later saved as UTF-8.
  if (label === undefined || /ascii$/i.test(label)) return decodeTyped(bytes);
  try {
    const decoder = new TextDecoder(label, { fatal: true });
    // Except when streaming, some versions of Node read windows-1252 as Latin-1, and lose the euro sign.
    return (decoder.decode(bytes, { stream: true }) + decoder.decode()).replace(/\r\n?/g, '\n');
  } catch {
    return decodeTyped(bytes);
  }
}
