import micromatch from 'micromatch';

interface Token {
  readonly type: string;
  readonly value: string;
  readonly output?: string;
  readonly suffix?: string;
}

/** micromatch hands all four arguments to its parser, though its types name only two. */
const makeRe = micromatch.makeRe.bind(micromatch) as (
  glob: string,
  options: micromatch.Options,
  returnOutput: false,
  returnState: true,
) => RegExp & { readonly state?: { readonly backtrack?: boolean; readonly tokens: readonly Token[] } };

const OPTIONS = { dot: true, nonegate: true, noextglob: true, posix: true };

/**
 * A glob with a range or a named class is put together a second time from its tokens, and micromatch 4.0 then loses the
 * start of a text that has a dot in it: `a.b{1..3}` would match `.b1`. So we do that step here.
 */
export function globRegex(glob: string): RegExp {
  const regex = makeRe(glob, OPTIONS, false, true);
  if (!regex.state?.backtrack) return regex;
  try {
    return new RegExp(`^(?:${regex.state.tokens.map(sourceOf).join('')})$`);
  } catch {
    // A glob that makes no sense is still good as a name.
    return /(?!)/;
  }
}

function sourceOf({ type, value, output = value, suffix = '' }: Token): string {
  return (type === 'text' && value.endsWith(output) ? value : output) + suffix;
}
