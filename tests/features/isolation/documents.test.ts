import { expect, test } from 'vitest';
import { cmdtestDoc, fence, reportOf } from '../../support/documents.ts';
import { needs, sandbox } from '../../support/sandbox.ts';

const block = (...lines) => fence(lines.join('\n'), 'console');

test('--isolate keeps a document from writing beside itself', async (context) => {
  needs(context, 'bwrap', 'nsenter');
  const box = sandbox();
  box.write({ 'a.md': block(`$ touch ${box.path('outside')} 2>/dev/null`, '[1]', '$ touch own') });
  const tests = await reportOf(box, ['--isolate', 'a.md'], { program: cmdtestDoc });
  expect(tests).toMatchObject([{ id: 'a.md', status: 'passed' }]);
  expect(box.list()).toEqual(['a.md']);
});
