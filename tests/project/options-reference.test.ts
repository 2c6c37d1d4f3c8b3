import { expect, test } from 'vitest';
import { DOC_MANUAL } from '../../src/cli/doc/manual.ts';
import { CMDTEST_MANUAL } from '../../src/cli/manual/cmdtest-manual.ts';
import { markdownReference } from '../../src/cli/manual/reference.ts';

const introduction = `# Options

This page is generated from the table of options, by \`npm run docs\`. The last column says which
[options files](options-files.md) may hold a flag. Each switch, such as \`--keep\`, also has a \`--no-\` form.
`;

test('docs/options.md is up to date (npm run docs rewrites it)', async () => {
  await expect([introduction, ...[CMDTEST_MANUAL, DOC_MANUAL].map(markdownReference)].join('\n')).toMatchFileSnapshot(
    '../../docs/options.md',
  );
});
