// Characters that decodeTyped or an editor would change, and opening braces. Any `}` after them is included, because it
// would merge with the closing `}}`.
const SPECIAL = /[{\0-\x08\x0b-\x1f\x7f\ufeff\udc80-\udcff]{1,1000}\}*/gu;
const SPELLED = /\\(?:x([\da-f]{2})|u([\da-f]{4})|([r{}.]))/g;

/** The pattern line that matches exactly this line of output. */
export function escapeLine(text: string): string {
  if (text === '...') return '{{\\.\\.\\.}}';
  return text.replace(SPECIAL, (run) => (/^\{\}*$/.test(run) ? run : `{{${run.replace(/./gs, spell)}}}`));
}

/**
 * The literal text that an expression matches, if it consists only of escapes. Literal text has no size limit, and
 * tolerances apply to it.
 */
export function unescapeLiteral(body: string): string | undefined {
  if (body.replace(SPELLED, '') !== '') return undefined;
  return body.replace(SPELLED, (_, byte?: string, unit?: string, character?: string) => {
    if (character !== undefined) return character === 'r' ? '\r' : character;
    return String.fromCharCode(parseInt(byte ?? unit ?? '', 16));
  });
}

function spell(character: string): string {
  if (character === '\r') return '\\r';
  if (character === '{' || character === '}') return `\\${character}`;
  const code = character.charCodeAt(0);
  return code < 0x80 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
}
