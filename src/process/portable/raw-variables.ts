import { encodeText, hasRawBytes } from '../../text/bytes.ts';
import type { Environment, Launch } from '../launcher.ts';

/** Node passes on only UTF-8. Where a value is not, a shell sets it and then becomes the program. */
export function withRawVariables(launch: Launch, env: Environment): Pick<Launch, 'file' | 'argv'> {
  if (!hasRawBytes(Object.values(env).join('='))) return launch;
  const raw = Object.entries(env).filter(([name, value]) => hasRawBytes(value) && /^[A-Za-z_]\w*$/.test(name));
  if (raw.length === 0) return launch;
  const octal = (text: string): string => Array.from(encodeText(text), (byte) => `\\${byte.toString(8)}`).join('');
  // The x keeps final newlines.
  const lines = raw.map(([name, value]) => `${name}=$(printf '${octal(value)}x'); ${name}=\${${name}%x}\n`);
  return {
    file: '/bin/sh',
    argv: ['sh', '-c', `${lines.join('')}exec "$@"`, 'sh', launch.file, ...launch.argv.slice(1)],
  };
}
