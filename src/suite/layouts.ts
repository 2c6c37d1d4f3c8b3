import { caseFileParser, caseTests, hasCases } from './case-layout.ts';
import { parseFileName, type TestFile } from './file-names.ts';
import type { Listing } from './listing.ts';
import type { Suite, Test } from './plan.ts';
import { hasScripts, scriptTests } from './script-layout.ts';
import type { SettingsSource } from './settings.ts';

/** A way to lay tests out as files in a directory. */
interface Layout {
  readonly parserFor: (listing: Listing) => (name: string) => TestFile | undefined;
  readonly tests: (listing: Listing, suite: Suite, source: SettingsSource) => Test[];
  readonly needsCommand: boolean;
  /** Another name for DATADIR. */
  readonly dataDirAlias?: string;
}

export const SCRIPT_LAYOUT: Layout = { parserFor: () => parseFileName, tests: scriptTests, needsCommand: false };
const CASE_LAYOUT: Layout = {
  parserFor: caseFileParser,
  tests: caseTests,
  needsCommand: true,
  dataDirAlias: 'TESTDIR',
};

export function layoutOf(listing: Listing): Layout | undefined {
  return hasScripts(listing) ? SCRIPT_LAYOUT : hasCases(listing) ? CASE_LAYOUT : undefined;
}

/** Whether a directory has tests that can run with these settings. */
export function isSuite(listing: Listing, source: SettingsSource): boolean {
  const layout = layoutOf(listing);
  return layout !== undefined && (!layout.needsCommand || source.forDirectory(listing.directory).command !== undefined);
}
