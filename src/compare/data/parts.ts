/** One level of a value in canonical form. What it holds stays text, so that equal parts are never taken apart. */
export interface Parts {
  /** A YAML tag and the opening bracket. Only values that open alike can be compared part by part. */
  readonly opening: string;
  /** A list's items, or a map's keys and values in turns. */
  readonly items: readonly string[];
}

const OPENING = /^(?:!<[^>]*>)?[[{]/;

export function partsOf(value: string): Parts | undefined {
  const opening = OPENING.exec(value)?.[0];
  if (opening === undefined) return undefined;
  const items: string[] = [];
  const end = value.length - 1;
  let [start, depth] = [opening.length, 0];
  for (let at = start; at < end; at++) {
    const character = value[at];
    if (character === '"') {
      for (at++; at < end && value[at] !== '"'; at++) if (value[at] === '\\') at++;
    } else if (character === '!') at = Math.max(at, value.indexOf('>', at));
    else if (character === '[' || character === '{') depth++;
    else if (character === ']' || character === '}') depth--;
    else if (depth === 0 && (character === ',' || character === ':')) {
      items.push(value.slice(start, at));
      start = at + 1;
    }
  }
  if (start < end) items.push(value.slice(start, end));
  return { opening, items };
}
