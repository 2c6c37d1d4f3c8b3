type Matcher = (text: string) => boolean;

/** Matches a text that is one of the globs, to the letter or as a pattern. */
export async function globMatcher(globs: readonly string[]): Promise<Matcher> {
  const literal = new Set(globs);
  const patterns = globs.filter((glob) => /[*?[{]/.test(glob));
  if (patterns.length === 0) return (text) => literal.has(text);
  const { default: picomatch } = await import('picomatch');
  const matches = picomatch(patterns, { dot: true, nonegate: true, noextglob: true, posix: true });
  return (text) => literal.has(text) || matches(text);
}
