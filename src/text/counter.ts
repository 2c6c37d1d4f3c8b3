/** Texts that can each be taken as often as they were given. `take` says whether one was left. */
export function counter(texts: readonly string[]): { take(text: string): boolean } {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return {
    take(text) {
      const left = counts.get(text) ?? 0;
      if (left > 0) counts.set(text, left - 1);
      return left > 0;
    },
  };
}
