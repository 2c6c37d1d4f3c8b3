/** The options that change how a session is read and run. */
export interface SessionSettings {
  /** The shell and its flags. */
  readonly shell: readonly string[];
  readonly indent: number;
  readonly preserveEnv: boolean;
}
