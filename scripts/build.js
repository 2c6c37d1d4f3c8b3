// Bundles src/ into dist/: one small file for a plain run, and a chunk for each feature that is loaded on demand.
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, transform } from 'esbuild';
import { manPages } from './man-pages.js';
import { thirdPartyNotices } from './notices.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: ['src/cli/cmdtest.ts'],
  outdir: dist,
  outExtension: { '.js': '.cjs' },
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  // jsonc-parser's `main` is a UMD file, whose requires a bundler can't follow.
  mainFields: ['module', 'main'],
  target: 'node20',
  external: ['koffi'],
  write: false,
  metafile: true,
});

const files = new Map();
for (const { path, text } of outputFiles) files.set(basename(path), await toCommonJs(text));
files.set('THIRD-PARTY-NOTICES', thirdPartyNotices(metafile, root));
for (const [name, text] of await manPages(root)) files.set(name, text);
install(files);

/** esbuild splits only ES modules, but Node starts about 10 ms sooner without its ES module loader. */
async function toCommonJs(code) {
  const options = { format: 'cjs', target: 'node20', supported: { 'dynamic-import': false } };
  return (await transform(code, options)).code;
}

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
