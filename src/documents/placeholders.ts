/** `${dotted.path}`, and `"$number{dotted.path}"`, which loses its quotes. */
const PLACEHOLDER = /\$\{([^{}\n]+)\}|"\$number\{([^{}\n]+)\}"/g;

/** Fills the placeholders that have a value in the data, and leaves the others. */
export function fillPlaceholders(text: string, data: unknown): string {
  return text.replace(
    PLACEHOLDER,
    (whole, path?: string, numberPath?: string) => valueAt(path ?? numberPath ?? '', data) ?? whole,
  );
}

export function placeholdersIn(text: string): string[] {
  return Array.from(text.matchAll(PLACEHOLDER), ([, path, numberPath]) => path ?? numberPath ?? '');
}

export function valueAt(path: string, data: unknown): string | undefined {
  const field = (object: unknown, key: string): unknown =>
    typeof object === 'object' && object !== null && Object.hasOwn(object, key)
      ? (object as Record<string, unknown>)[key]
      : undefined;
  const value = field(data, path) ?? path.split('.').reduce(field, data);
  return typeof value === 'string' || value === undefined ? value : JSON.stringify(value);
}
