import { statfsSync } from 'node:fs';

export function checkSpace(directory = '', bytes = ''): void {
  const { bavail, bsize } = statfsSync(directory, { bigint: true });
  if (bavail * bsize < BigInt(bytes)) throw new Error(`only ${bavail * bsize} bytes are free, not ${bytes}`);
}
