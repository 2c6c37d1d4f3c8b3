// dist/ holds copies of other people's libraries, and their licences ask that each copy carries its notice.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const introduction = 'The files in this directory include the following packages, each under its own licence.\n';

/** The text of THIRD-PARTY-NOTICES for a bundle's chunks. */
export function thirdPartyNotices(chunks) {
  const notices = new Set(bundledPackages(chunks).map((directory) => notice(directory)));
  return [introduction, ...[...notices].sort()].join(`\n${'-'.repeat(80)}\n\n`);
}

function bundledPackages(chunks) {
  const inputs = chunks.flatMap((chunk) => chunk.moduleIds);
  const directories = inputs.flatMap((path) => path.match(/^\/.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
  return [...new Set(directories)];
}

function notice(directory, owner = directory) {
  const read = (file) => readFileSync(join(directory, file), 'utf8').trim();
  const { name, version, license } = JSON.parse(readFileSync(join(owner, 'package.json'), 'utf8'));
  // This package has no licence file. Its add-on has that of the project which both come from.
  if (directory.endsWith('/@xterm/headless')) return notice(join(directory, '../addon-unicode11'), directory);
  // Nor has this one, and it holds two other projects, compiled to WebAssembly.
  if (directory.endsWith('/@viz-js/viz')) return `${name} ${version} (${license})\n\n${vizNotice(read)}`;
  const files = readdirSync(directory).filter((file) => /^(licen[cs]e|copying|notice)\b/i.test(file));
  if (files.length === 0) throw new Error(`${directory} has no licence file, so it can't be bundled`);
  return `${[`${name} ${version} (${license})`, ...files.sort().map(read)].join('\n\n')}\n`;
}

function vizNotice(read) {
  const banner = /^\/\*!\n([^]*?)\*\//.exec(read('dist/viz.js'))[1];
  const terms = /Permission is hereby granted[^]*/.exec(read('../../pikchr-wasm/license'))[0];
  return `${banner}
Graphviz is under the Eclipse Public License (https://graphviz.org/license/), and its source code is at
https://gitlab.com/graphviz/graphviz. Expat is copyright the Thai Open Source Software Center Ltd, Clark Cooper
and the Expat maintainers. Viz.js and Expat are under the MIT licence:

${terms}
`;
}
