/**
 * A message beside the results. A warning means that a check did not really happen, and it fails --strict. A note is only
 * advice.
 */
export interface Notice {
  readonly kind: 'warning' | 'note';
  readonly message: string;
}
