// The escapes of a Python bytes literal, which cram uses too. All text here has one character for each byte.

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\r': '\\r', '\t': '\\t' };
const UNESCAPES: Record<string, string> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
  "'": "'",
  '"': '"',
};

/** Bytes are taken in runs, because a call for each would make large binary data slow. */
const TO_ESCAPE = /[\\\r\t]|[\0-\x08\n-\x0c\x0e-\x1f\x7f-\xff]{1,4096}/g;
const ESCAPED = /((?:\\x[\da-f]{2}){1,4096})|\\(?:([0-7]{1,3})|([^]))/gi;

export function escapeBytes(text: string): string {
  return text.replace(TO_ESCAPE, (run) => ESCAPES[run] ?? hexEscaped(run));
}

export function hexEscaped(text: string): string {
  if (text.length === 1) return `\\x${text.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return Buffer.from(text, 'latin1').toString('hex').replace(/../g, '\\x$&');
}

export function unescapeBytes(text: string): string {
  return text.replace(ESCAPED, (whole, hex?: string, octal?: string, name?: string) => {
    if (hex?.length === 4) return String.fromCharCode(parseInt(hex.slice(2), 16));
    if (hex !== undefined) return Buffer.from(hex.replace(/\\x/gi, ''), 'hex').toString('latin1');
    return name === undefined ? String.fromCharCode(parseInt(octal ?? '', 8) & 0xff) : (UNESCAPES[name] ?? whole);
  });
}
