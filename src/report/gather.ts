import { bareLines } from '../text/lines.ts';
import type { Block, Description } from './describe.ts';
import type { Reporter, RunEnd, SuiteRecord, TestRecord } from './events.ts';
import { cutDiff } from './long-lines.ts';

/** A whole run, for the reports that can only be written at its end. */
export interface RunRecord extends RunEnd {
  readonly tests: readonly TestRecord[];
  /** Only those with failures. */
  readonly suites: readonly SuiteRecord[];
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
}

/** So that a few huge diffs can't make a report that nothing will open. */
const BLOCK_LIMIT = 256 * 1024;

/** A reporter that collects the run and hands it over when it has finished. */
export function gather(onFinished: (run: RunRecord) => void): Reporter {
  const [tests, suites, warnings] = [[] as TestRecord[], [] as SuiteRecord[], new Set<string>()];
  const notes = new Set<string>();
  return (event) => {
    if (event.kind === 'test-result') tests.push({ ...event.test, failures: event.test.failures.map(shortened) });
    else if (event.kind === 'suite-result' && event.suite.failures.length > 0) suites.push(event.suite);
    else if (event.kind === 'warning') warnings.add(event.message);
    else if (event.kind === 'note') notes.add(event.message);
    else if (event.kind === 'run-finished')
      onFinished({ ...event, tests, suites, warnings: [...warnings], notes: [...notes] });
  };
}

/**
 * Cuts the long lines of an oversized diff. Otherwise one huge line could fill the block before its difference is
 * reached.
 */
function withShortLines(block: Block): Block {
  if (block.kind !== 'diff' || block.text.length <= BLOCK_LIMIT) return block;
  return { ...block, text: [...cutDiff(bareLines(block.text)), ''].join('\n') };
}

function shortened(failure: Description): Description {
  const blocks = failure.blocks.map(withShortLines).flatMap((block) => {
    if (block.text.length <= BLOCK_LIMIT) return block;
    // The text is copied, because a slice would keep the whole string in memory.
    const start = [...block.text.slice(0, block.text.lastIndexOf('\n', BLOCK_LIMIT - 1) + 1 || BLOCK_LIMIT)].join('');
    return [
      { ...block, text: start },
      { kind: 'note', text: `The rest is left out${failure.diffFile ? `; see ${failure.diffFile}` : ''}.` } as const,
    ];
  });
  return { ...failure, blocks };
}
