/** Where a value stands in a document. `before` is white space that a string in its place would need. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly before?: string;
}

/** Calls back for each value, inner ones first. `path` is reused from one call to the next. */
export type SpanWalker = (text: string, each: (path: readonly (string | number)[], span: Span) => void) => void;
