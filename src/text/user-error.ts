/** A fault in what the user gave us. Its message is complete: the place, the value and the next step. */
export class UserError extends Error {
  /** Lines to show under the message, where the next step doesn't fit on one. */
  readonly details: readonly string[];

  constructor(message: string, options?: ErrorOptions & { details?: readonly string[] }) {
    super(message, options);
    this.details = options?.details ?? [];
  }
}
