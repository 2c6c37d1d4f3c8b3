type Matcher = (text: string) => boolean;

/**
 * Matches a text that equals one of the globs, or matches it as a pattern. micromatch is loaded only if there is a
 * wildcard.
 */
export async function globMatcher(globs: readonly string[]): Promise<Matcher> {
  const literal = new Set(globs);
  const patterns = globs.filter((glob) => /[*?[{]/.test(glob));
  if (patterns.length === 0) return (text) => literal.has(text);
  const regexes = patterns.map((await import('./glob-regex.ts')).globRegex);
  return (text) => literal.has(text) || (text !== '' && regexes.some((regex) => regex.test(text)));
}
