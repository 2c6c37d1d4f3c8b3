// Bundles src/ into dist/: one file for all that a plain run needs, and one for each feature that is loaded on demand.
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { codeCaches } from './code-cache.js';
import { manPages } from './man-pages.js';
import { thirdPartyNotices } from './notices.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

const { output: chunks } = await build({
  cwd: root,
  input: ['src/cli/cmdtest.ts'],
  platform: 'node',
  // jsonc-parser's `main` is a UMD file, whose requires a bundler can't follow.
  resolve: { mainFields: ['module', 'main'] },
  external: ['koffi'],
  preserveEntrySignatures: 'allow-extension',
  write: false,
  // Node starts about 10 ms sooner without its ES module loader.
  output: {
    format: 'cjs',
    dynamicImportInCjs: false,
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name]-[hash].cjs',
    comments: false,
  },
});

install(
  new Map([
    ...codeCaches(chunks, dist),
    ...chunks.map(({ fileName, code }) => [fileName, code]).reverse(),
    ['THIRD-PARTY-NOTICES', thirdPartyNotices(chunks)],
    ...(await manPages(root)),
  ]),
);

/** Replaces file by file, so that a cmdtest which is running meanwhile never reads half of one. */
function install(files) {
  mkdirSync(dist, { recursive: true });
  for (const [name, text] of files) {
    const temporary = join(dist, `${name}.${process.pid}`);
    writeFileSync(temporary, text);
    renameSync(temporary, join(dist, name));
  }
  for (const name of readdirSync(dist))
    if (!files.has(name)) rmSync(join(dist, name), { recursive: true, force: true });
}
