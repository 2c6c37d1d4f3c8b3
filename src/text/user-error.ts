/** A fault in what the user gave us. Its message is complete: the place, the value and the next step. */
export class UserError extends Error {}
