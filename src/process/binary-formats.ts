import { readdirSync, readFileSync } from 'node:fs';

/** `#!`, ELF, and Mach-O with its universal files. */
const NATIVE = /^(?:2321|7f454c46|c[ef]faedfe|feedfac[ef]|cafebab[ef])/;
const REGISTERED = '/proc/sys/fs/binfmt_misc';

/** Whether the system has a way to run a file that starts with these bytes. */
export function isBinaryProgram(path: string, header: Buffer): boolean {
  if (NATIVE.test(header.toString('hex', 0, 4))) return true;
  try {
    const names = readdirSync(REGISTERED).filter((name) => name !== 'register');
    return names.some((name) => fits(readFileSync(`${REGISTERED}/${name}`, 'latin1'), path, header));
  } catch {
    return false;
  }
}

function fits(entry: string, path: string, header: Buffer): boolean {
  const field = (name: string): string | undefined => new RegExp(`^${name} (.*)`, 'm').exec(entry)?.[1];
  const [extension, magic] = [field('extension'), field('magic')];
  if (magic === undefined) return extension !== undefined && path.endsWith(extension);
  const [offset, mask] = [Number(field('offset')), Buffer.from(field('mask') ?? '', 'hex')];
  return Buffer.from(magic, 'hex').every(
    (byte, at) => ((byte ^ (header[offset + at] ?? 0)) & (mask[at] ?? 0xff)) === 0,
  );
}
