import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { cacheName, compile, packCache } from '../bin/load.cjs';

/** What a run may load besides the entry points, and is large enough to gain. */
const ON_DEMAND = /^(?:(?:doc-)?(?:parse-flags|launcher|stream|transcript|terminal)|doc-reader)-/;

/** V8's bytecode for the chunks that most runs load, as `[name, bytes]`. bin/load.cjs uses it. */
export function codeCaches(chunks, dist) {
  const wanted = new Set(chunks.filter(({ isEntry, fileName }) => isEntry || ON_DEMAND.test(fileName)));
  for (const { imports } of wanted) for (const chunk of chunks) if (imports.includes(chunk.fileName)) wanted.add(chunk);
  return [...wanted].map(({ fileName, code }) => {
    // Otherwise the cache would lack every function that has not been called yet.
    setFlagsFromString('--no-lazy');
    const script = compile(code, join(dist, fileName));
    setFlagsFromString('--lazy');
    return [cacheName(fileName), packCache(Buffer.from(code), script.createCachedData())];
  });
}
