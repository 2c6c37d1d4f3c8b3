import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import { build } from 'rolldown';

/** The man pages as `[name, text]`, from the tables of options. Node 20 can't run TypeScript, so they are bundled first. */
export async function manPages(root) {
  const { output } = await build({
    cwd: root,
    input: 'scripts/man-page-source.ts',
    platform: 'node',
    write: false,
    // The tables can load every report format and dialect, which the manual has no use for.
    external: [/\/formats\/|\/reader\.ts$|\/data\/(?:json|yaml)/],
    output: { format: 'cjs' },
  });
  const module = {};
  compileFunction(output[0].code, ['module', 'require'])(module, createRequire(import.meta.url));
  return module.exports;
}
