/** Roles whose files make no sense without a script. */
const DEPENDENT = [
  'stdin',
  'stdout',
  'stderr',
  'exit',
  'setup',
  'teardown',
  'verify',
  'stdout-pattern',
  'stderr-pattern',
] as const;

/** What a file can be to a test: the `stdin` of `foo.stdin`. */
export const SCRIPT_ROLES = ['script', ...DEPENDENT, 'options', 'before', 'after'] as const;
export type Role = (typeof SCRIPT_ROLES)[number] | 'args';

export const HOOK_NAMES = ['setup', 'teardown', 'setup-once', 'teardown-once', 'setup_once', 'teardown_once'];

/** A file of the test `stem`: one that the user wrote, or evidence that a failure left. */
export interface TestFile {
  readonly stem: string;
  readonly role: Role | 'evidence';
}

const ROLE_SET: ReadonlySet<string> = new Set(SCRIPT_ROLES);
const EVIDENCE = /^(?:(?:std(?:out|err)(?:-pattern)?|after)-(?:actual|diff)|exit-actual)$/;

export function needsScript(role: string): boolean {
  return (DEPENDENT as readonly string[]).includes(role);
}

/** A name in the script layout: `foo.stdout`. */
export function parseFileName(name: string): TestFile | undefined {
  const dot = name.lastIndexOf('.');
  if (dot < 0) return undefined;
  const [stem, suffix] = [name.slice(0, dot), name.slice(dot + 1)];
  if (ROLE_SET.has(suffix)) return { stem, role: suffix as Role };
  return EVIDENCE.test(suffix) ? { stem, role: 'evidence' } : undefined;
}

/** A name in the case layout: `stdout-NAME`, or with an empty stem plain `stdout`. */
export function parseCaseName(name: string): TestFile | undefined {
  const [, base, rest = ''] = /^(args|stdin|stdout|stderr|exit|verify)((?:-.+)?)$/s.exec(name) ?? [];
  if (base === undefined || name.endsWith('~')) return undefined;
  const isStream = base === 'stdout' || base === 'stderr';
  const endings = isStream ? /(-pattern)?(-actual|-diff)?$/ : base === 'exit' ? /()(-actual)?$/ : /$/;
  const [ending = '', pattern = '', evidence] = endings.exec(rest) ?? [];
  return { stem: rest.slice(1, rest.length - ending.length), role: evidence ? 'evidence' : ((base + pattern) as Role) };
}

export function caseFileName(stem: string, role: string): string {
  return stem === '' ? role : role.replace(/-pattern$|$/, (ending) => `-${stem}${ending}`);
}

/** Whether evidence of this name is a directory. */
export function isTreeEvidence(path: string): boolean {
  return /\.after(?:@[^@/]+)?-actual$/.test(path);
}

/** The name of an old `foo.after` while the new one is being put in its place. */
export function asideName(name: string, pid: number): string {
  return `.${name}.cmdtest-${pid}.old`;
}

export function parseAsideName(aside: string): { name: string; pid: number } | undefined {
  const [, name, pid] = (aside.endsWith('.old') && /^\.(.*\.after(?:@[^@]+)?)\.cmdtest-(\d+)\.old$/s.exec(aside)) || [];
  return name === undefined ? undefined : { name, pid: Number(pid) };
}

/** The two parts of `foo@NAME`. Undefined for a name without a variant. */
export function splitVariant(stem: string): { base: string; variant: string } | undefined {
  const [, base, variant] = /^(.+)@([^@]+)$/s.exec(stem) ?? [];
  return base === undefined || variant === undefined ? undefined : { base, variant };
}
