export const TOLERANCES = ['crlf', 'ansi', 'case', 'space', 'trailing-space', 'blank-lines', 'order'] as const;
export type Tolerance = (typeof TOLERANCES)[number];
