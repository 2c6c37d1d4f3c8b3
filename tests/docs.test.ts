import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { root, sandbox, withPrograms } from './support/sandbox.ts';

const pages = [
  'README.md',
  'CHANGELOG.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(root, page), 'utf8');

/** A page's `console` blocks are one shell session in an empty directory. `$ ` starts a command and `> ` goes on with it. */
function sessionOf(page) {
  const lines = [...textOf(page).matchAll(/^```console\n(.*?)^```/gms)].flatMap((block) => block[1].split(/(?<=\n)/));
  const isTyped = (line) => /^(?:\$ |>(?: |\n))/.test(line);
  return {
    commands: lines
      .filter(isTyped)
      .map((line) => line.replace(/^. ?/, ''))
      .join(''),
    output: lines.filter((line) => !isTyped(line)).join(''),
  };
}

test.for(pages.filter((page) => sessionOf(page).commands !== ''))(
  'the examples in %s print what it says',
  async (page) => {
    const { commands, output } = sessionOf(page);
    const box = sandbox();
    const { stdout } = await box.run(['-c', `exec 2>&1\n${commands}`], {
      program: 'sh',
      env: { ...withPrograms(box), LC_ALL: 'C' },
    });
    expect(stdout).toBe(output);
  },
);

test('every link leads to a file', () => {
  const links = pages.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https?:)([^)#]+)/g)].map((link) => join(dirname(page), link[1])),
  );
  expect(links.length).toBeGreaterThan(0);
  expect(links.filter((path) => !existsSync(join(root, path)))).toEqual([]);
});
