import { Linter } from 'eslint';
import typescript from 'typescript-eslint';
import { expect, test } from 'vitest';
import { noImportCircles } from '../../scripts/no-import-circles.js';
import { sandbox } from '../support/sandbox.ts';

const config = {
  files: ['**/*.ts'],
  languageOptions: { parser: typescript.parser },
  plugins: { local: { rules: { circles: noImportCircles } } },
  rules: { 'local/circles': 'error' },
};

const lint = (box, name) =>
  new Linter({ cwd: box.dir }).verify(box.read(name), config, box.path(name)).map(({ message }) => message);

test.for([
  "import type { A } from '../a.ts';",
  "import { type A } from '../a.ts';",
  "export type { A } from '../a.ts';",
  "type A = import('../a.ts').A;",
  "const load = () => import('../a.ts');",
])('a circle that is closed by %s is refused', (line) => {
  const box = sandbox({
    'a.ts': "import type { B } from './b.ts';",
    'b.ts': "import type { C } from './lower/c.ts';",
    'lower/c.ts': line,
  });
  expect(lint(box, 'a.ts')).toEqual([expect.stringContaining('a.ts -> b.ts -> lower/c.ts -> a.ts')]);
  expect(lint(box, 'lower/c.ts')).toEqual([expect.stringContaining('lower/c.ts -> a.ts -> b.ts -> lower/c.ts')]);
});

test('two ways to one file are no circle, until that file imports back', () => {
  const box = sandbox({
    'a.ts': "import './b.ts'; import './c.ts'; import './missing.ts';",
    'b.ts': "import './c.ts';",
    'c.ts': "// import './a.ts';",
  });
  expect(lint(box, 'a.ts')).toEqual([]);
  box.write({ 'c.ts': "import './a.ts';" });
  expect(lint(box, 'a.ts')).toHaveLength(2);
});
