const LONGEST = 80;
const BEFORE_DIFFERENCE = 20;
const MOST_ZEROS = 20;
/** Under --tolerance, a `~` follows a number that was not written as an integer. */
const STRING_TAG_OR_NUMBER = /"(?:[^"\\]|\\.)*"?|!<[^>]*>|(\d+)e(-?\d+)|~/g;

/** A canonical value as people write it. A long one is cut, around the place where it parts from `other`. */
export function shownValue(value: string, other = ''): string {
  const [text, rival] = [readable(value), readable(other)];
  if (text.length <= LONGEST) return text;
  let same = 0;
  while (same < text.length && text[same] === rival[same]) same++;
  const whole = (at: number): number => ((text.codePointAt(at - 1) ?? 0) > 0xffff ? at - 1 : at);
  const start = same > LONGEST - BEFORE_DIFFERENCE ? whole(same - BEFORE_DIFFERENCE) : 0;
  const end = whole(start + LONGEST);
  return `${start > 0 ? '...' : ''}${text.slice(start, end)}${end < text.length ? '...' : ''}`;
}

/** A key as a step of a path, in jq's spelling. */
export function keyStep(key: string): string {
  return key.length <= LONGEST && /^"[A-Za-z_]\w*"$/.test(key) ? `.${key.slice(1, -1)}` : `[${shownValue(key)}]`;
}

export function typeOf(value: string): string {
  if (value === 'null') return 'null';
  if (value === 'true' || value === 'false') return 'boolean';
  return { '"': 'string', '[': 'array', '{': 'object', '!': 'tagged value' }[value.charAt(0)] ?? 'number';
}

function readable(value: string): string {
  if (value.startsWith('"')) return value;
  // Only the start of a collection is ever shown.
  const start = typeOf(value) === 'number' ? value : value.slice(0, 50 * LONGEST);
  return start.replace(STRING_TAG_OR_NUMBER, (all, digits?: string, exponent?: string) =>
    all === '~' ? '' : digits === undefined ? all : (decimal(digits, Number(exponent)) ?? all),
  );
}

function decimal(digits: string, exponent: number): string | undefined {
  const point = digits.length + exponent;
  if (exponent > MOST_ZEROS || point < -MOST_ZEROS) return undefined;
  if (exponent >= 0) return digits + '0'.repeat(exponent);
  return point > 0 ? `${digits.slice(0, point)}.${digits.slice(point)}` : `0.${'0'.repeat(-point)}${digits}`;
}
