/**
 * An error in the user's input. The message is shown as it is, so it must give the location, the value and the next
 * step.
 */
export class UserError extends Error {
  /** Lines to show under the message, where the next step doesn't fit on one. */
  readonly details: readonly string[];

  constructor(message: string, options?: ErrorOptions & { details?: readonly string[] }) {
    super(message, options);
    this.details = options?.details ?? [];
  }
}
