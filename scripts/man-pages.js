import { build } from 'esbuild';

const SOURCE = `
import { CMDTEST_MANUAL } from './src/cli/manual/cmdtest-manual.ts';
import { manPage } from './src/cli/manual/man-page.ts';
export default [CMDTEST_MANUAL].map((manual) => [manual.program + '.1', manPage(manual)]);
`;

/** The man pages as `[name, text]`, from the tables of options. Node 20 can't run TypeScript, so they are bundled first. */
export async function manPages(root) {
  const options = {
    stdin: { contents: SOURCE, resolveDir: root },
    bundle: true,
    format: 'esm',
    platform: 'node',
    write: false,
  };
  const [{ text }] = (await build({ ...options, mainFields: ['module', 'main'] })).outputFiles;
  return (await import(`data:text/javascript;base64,${Buffer.from(text).toString('base64')}`)).default;
}
