type Matcher = (text: string) => boolean;

/** Matches a text that is one of the globs, to the letter or as a pattern. */
export async function globMatcher(globs: readonly string[]): Promise<Matcher> {
  const literal = new Set(globs);
  const patterns = globs.filter((glob) => /[*?[{]/.test(glob));
  if (patterns.length === 0) return (text) => literal.has(text);
  const regexes = patterns.map((await import('./glob-regex.ts')).globRegex);
  return (text) => literal.has(text) || (text !== '' && regexes.some((regex) => regex.test(text)));
}
