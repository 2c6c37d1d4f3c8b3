// Control characters except tab and newline, marks that reorder or hide text, non-characters, and the lone surrogates
// that decodeBytes makes of invalid bytes.
const UNSAFE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff\ud800-\udfff]/gu;

/** Spells out the characters that a terminal or a report would act on instead of showing. */
export function visible(text: string): string {
  return text.replace(UNSAFE, spell);
}

/** As visible, for text that must stay on one line, such as a name. */
export function visibleLine(text: string): string {
  return visible(text).replace(/[\n\t]/g, spell);
}

const NAMED: Record<string, string> = { '\r': '\\r', '\n': '\\n', '\t': '\\t' };

function spell(character: string): string {
  const code = character.charCodeAt(0);
  const isByte = code < 0x80 || (code >= 0xdc80 && code <= 0xdcff);
  const escape = isByte ? `\\x${hex(code & 0xff, 2)}` : `\\u${hex(code, 4)}`;
  return NAMED[character] ?? escape;
}

function hex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, '0');
}
