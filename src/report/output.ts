/** Somewhere to write text: a standard stream or a file. */
export interface Output {
  write(text: string): void;
}
