/** What a file can be to a test: the `stdin` of `foo.stdin`. */
export const ROLES = ['script', 'stdin', 'stdout', 'stderr', 'exit', 'setup', 'teardown'] as const;
export type Role = (typeof ROLES)[number];

export const HOOK_NAMES = ['setup', 'teardown', 'setup-once', 'teardown-once', 'setup_once', 'teardown_once'];

/** A file of the test `stem`: one that the user wrote, or evidence that a failure left. */
export interface TestFile {
  readonly stem: string;
  readonly role: Role | 'evidence';
}

const ROLE_SET: ReadonlySet<string> = new Set(ROLES);
const EVIDENCE = /^(?:std(?:out|err)-(?:actual|diff)|exit-actual)$/;

export function parseFileName(name: string): TestFile | undefined {
  const dot = name.lastIndexOf('.');
  if (dot < 0) return undefined;
  const [stem, suffix] = [name.slice(0, dot), name.slice(dot + 1)];
  if (ROLE_SET.has(suffix)) return { stem, role: suffix as Role };
  return EVIDENCE.test(suffix) ? { stem, role: 'evidence' } : undefined;
}
