// Bundles src/ into dist/: one file for all that a plain run needs, and one for each feature that is loaded on demand.
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { manPages } from './man-pages.js';
import { thirdPartyNotices } from './notices.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const plugins = process.env.CMDTEST_COVERAGE_DIR ? [(await import('./coverage/plugin.js')).countStatements()] : [];

// Each is bundled apart, so that cmdtest shares no file with cmdtest-doc, and check.cjs can be copied on its own.
const [cmdtest, cmdtestDoc, check, jsonata, worker] = await Promise.all([
  bundle({ cmdtest: 'src/cli/cmdtest.ts' }, '[name]-[hash].cjs'),
  bundle({ 'cmdtest-doc': 'src/cli/doc/cmdtest-doc.ts' }, 'doc-[name]-[hash].cjs'),
  bundle({ check: 'src/documents/check/main.ts' }),
  bundle({ jsonata: 'src/documents/jsonata/engine.ts' }),
  bundle({ worker: 'src/compare/long-work/worker.ts' }, 'worker-[name]-[hash].cjs'),
]);
const chunks = [...cmdtest, ...cmdtestDoc, ...check, ...jsonata, ...worker];

install(
  new Map([
    ...chunks.map(({ fileName, code }) => [fileName, code]).reverse(),
    ['THIRD-PARTY-NOTICES', thirdPartyNotices(chunks)],
    ...(await manPages(root)),
  ]),
);

async function bundle(input, chunkFileNames) {
  const { output } = await build({
    cwd: root,
    input,
    plugins,
    platform: 'node',
    // jsonc-parser's `main` is a UMD file, whose requires a bundler can't follow.
    resolve: { mainFields: ['module', 'main'] },
    external: ['koffi'],
    preserveEntrySignatures: 'allow-extension',
    write: false,
    // Node starts about 10 ms sooner without its ES module loader.
    output: { format: 'cjs', dynamicImportInCjs: false, entryFileNames: '[name].cjs', chunkFileNames, comments: false },
  });
  return output.map(({ fileName, moduleIds, code }) => ({ fileName, moduleIds, code: withEscapes(code) }));
}

/** rolldown spells out an escape such as "\ufffd", and one such character makes V8 hold a whole file in two bytes for each. */
function withEscapes(code) {
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return code.replace(/(?<="\^?)[^\0-\x7f](?=")/g, escape);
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
