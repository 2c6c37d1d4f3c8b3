import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type * as Package from 'koffi';

type Koffi = Pick<typeof Package, 'load' | 'errno' | 'address' | 'version'>;

/** koffi's own loader costs as much as all the rest of our start, so its library is opened directly where we can find it. */
export async function loadKoffi(): Promise<Koffi> {
  return openDirectly() ?? (await import('koffi')).default;
}

function openDirectly(): Koffi | undefined {
  const { arch } = process;
  if (existsSync(`/lib/ld-musl-${arch === 'x64' ? 'x86_64' : 'aarch64'}.so.1`)) return undefined;
  for (let directory = resolve(import.meta.dirname); directory !== '/'; directory = dirname(directory)) {
    const path = `${directory}/node_modules/@koromix/koffi-linux-${arch}/linux_${arch}/koffi.node`;
    if (!existsSync(path)) continue;
    try {
      const library = { exports: {} as Koffi };
      process.dlopen(library, path);
      return library.exports.version.startsWith('3.') ? library.exports : undefined;
    } catch {
      return undefined;
    }
  }
  return undefined;
}
