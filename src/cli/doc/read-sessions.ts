import type { SessionDialect } from '../../documents/dialects.ts';
import type { SessionSettings } from '../../documents/sessions/settings.ts';
import { readLimited } from '../../files/content.ts';
import type { Session } from '../../suite/session.ts';
import { MIB } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import type { DocSettings } from './table.ts';

const SIZE_LIMIT = 16 * MIB;

type Reader = (path: string, bytes: Buffer, settings: SessionSettings) => Session;

const READERS = {
  cram: async (): Promise<Reader> => (await import('../../documents/sessions/cram.ts')).readCram,
  console: async (): Promise<Reader> => (await import('../../documents/sessions/console.ts')).readConsole,
};

export async function readSessions(
  files: readonly { readonly dialect: SessionDialect; readonly path: string }[],
  { shell, shellArguments, indent, preserveEnv, allowEmpty }: DocSettings,
): Promise<Session[]> {
  const settings = { shell: [shell, ...shellArguments.filter((word) => word !== '')], indent, preserveEnv };
  const sessions: Session[] = [];
  for (const { dialect, path } of files) {
    const session = (await READERS[dialect]())(path, readLimited(path, SIZE_LIMIT), settings);
    if (session.steps.length > 0 || (dialect === 'cram' && session.bytes.length === 0)) sessions.push(session);
    else if (!allowEmpty) throw new UserError(`no command found in ${path}`);
  }
  return sessions;
}
