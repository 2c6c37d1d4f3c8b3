import { rmSync } from 'node:fs';
import { readLimited } from '../files/content.ts';
import { MARK } from '../process/process-table.ts';
import { decodeBytes } from '../text/bytes.ts';
import { MIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import type { AttemptContext } from './context.ts';

/** Takes over the `NAME=VALUE` lines that a setup has written to `$CMDTEST_ENV`. They are data: nothing is expanded. */
export function takeExports(file: string, hook: string, { env, exports, settings }: AttemptContext): void {
  // With another COMMAND, both runs of --against would be of one program.
  const isPaired = settings.against !== undefined || ('wrap' in settings && settings.wrap !== undefined);
  const reserved = [
    'DATADIR',
    MARK,
    ...(isPaired ? ['COMMAND'] : []),
    ...(settings.server === undefined ? [] : ['PORT']),
  ];
  let text: string;
  try {
    text = decodeBytes(readLimited(file, MIB));
  } finally {
    rmSync(file, { force: true, recursive: true });
  }
  text
    .replace(/^\ufeff/, '')
    .split(/\r?\n/)
    .forEach((line, index) => {
      if (line.trim() === '') return;
      const place = `${hook}: line ${index + 1} of $CMDTEST_ENV`;
      const [, name, value = ''] = /^([A-Za-z_]\w*)=([^\0]*)$/.exec(line) ?? [];
      // The line itself may hold a secret.
      if (name === undefined)
        throw new UserError(`${place} is not NAME=VALUE${line.startsWith('export ') ? '; leave out "export"' : ''}`);
      if (reserved.includes(name)) throw new UserError(`${place} sets ${name}, which is cmdtest's to set`);
      for (const variables of [exports.variables, env.own]) Object.assign(variables, { [name]: value });
    });
}
