/** Command lines that a report can offer the user, ready to paste. */
export interface Commands {
  rerun(failed: readonly { readonly id: string }[]): string;
  accept(failed: readonly { readonly id: string }[]): string;
}
