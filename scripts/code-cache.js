import { join } from 'node:path';
import { cacheName } from '../bin/load.cjs';
import { cacheOf } from '../bin/store.cjs';

/** What a run may load besides the entry points, and is large enough to gain. Rarer ones would swell the package. */
const ON_DEMAND = /^(?:(?:doc-)?(?:parse-flags|launcher|stream)|transcript|doc-reader)-/;

/** V8's bytecode for the chunks that most runs load, as `[name, bytes]`. bin/load.cjs uses it. */
export function codeCaches(chunks, dist) {
  const wanted = new Set(chunks.filter(({ isEntry, fileName }) => isEntry || ON_DEMAND.test(fileName)));
  for (const { imports } of wanted) for (const chunk of chunks) if (imports.includes(chunk.fileName)) wanted.add(chunk);
  return [...wanted].map(({ fileName, code }) => [
    cacheName(fileName),
    cacheOf(Buffer.from(code), join(dist, fileName)),
  ]);
}
