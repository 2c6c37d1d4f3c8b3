import { statOrUndefined } from '../../files/paths.ts';
import { visibleLine } from '../../text/visible.ts';
import type { Description } from '../describe.ts';
import type { Format } from '../events.ts';
import { failuresLine, failuresToShow } from '../failure-text.ts';

/** `FILE:LINE: message` for each failure, as compilers print it and editors read it. */
export const unixReport: Format = (output) => {
  const toShow = failuresToShow();
  const print = (name: string, failure: Description, fallback: string): void => {
    const place = [failure.source, failure.location].find((each) => each && statOrUndefined(each.file)?.isFile());
    const { file = fallback, line = 1 } = place ?? {};
    output.write(`${visibleLine(file)}:${line}: ${visibleLine(name)}: ${failuresLine([failure])}\n`);
  };
  return (event) => {
    if (event.kind === 'suite-result')
      for (const failure of event.suite.failures) print(event.suite.id, failure, event.suite.id);
    if (event.kind !== 'test-result' || event.test.status !== 'failed') return;
    const { file, suite } = event.test;
    for (const { name, failure } of toShow(event.test)) print(name, failure, file ?? suite);
  };
};
