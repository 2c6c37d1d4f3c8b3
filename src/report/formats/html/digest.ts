import { counterparts } from '../../../compare/diff-lines.ts';
import { visibleLine } from '../../../text/visible.ts';
import { markedPieces } from '../../changed-words.ts';
import {
  classifyExample,
  digestHeadline,
  digestRemarks,
  testsOf,
  type Digest,
  type DigestEntry,
} from '../../digest.ts';
import { shownPieces } from './diff.ts';
import { markup, type Fragment, type Markup } from './markup.ts';

/** The digest, with a box for each change. The page's script filters the tests by them, and builds the command. */
export function digestSection(digest: Digest): Fragment {
  if (!digest.isShown) return undefined;
  const { changes, acceptCommand } = digest;
  const advice = `Tick a change to see its tests${acceptCommand ? ', and the command that accepts it' : ''}.`;
  const command =
    acceptCommand &&
    markup`<p class="command" hidden><span></span> <code data-start="${visibleLine(acceptCommand)}"></code></p>`;
  return markup`<section class="digest">
<h2>${digestHeadline(digest)}</h2>
<p>${digestRemarks(digest).map((remark) => `${remark}. `)}${advice}</p>
<div class="changes">${changes.map(changeCard)}</div>
${command}
</section>`;
}

/** For each test's id, the ids of its changes. */
export function changeIdsByTest({ changes, isShown }: Digest): Map<string, string[]> {
  const byTest = new Map<string, string[]>();
  for (const { id, tests } of isShown ? changes : [])
    for (const test of tests) if (!byTest.get(test)?.push(id)) byTest.set(test, [id]);
  return byTest;
}

function changeCard(entry: DigestEntry): Markup {
  const lines = classifyExample(entry.example);
  const partners = counterparts(lines);
  const rows = lines.map(({ kind, text }, index) => {
    if (kind === 'remark') return markup`<div class="remark">${text}</div>`;
    const pieces = markedPieces(lines, index, partners);
    return markup`<div class="${kind}">${text.charAt(0)}${shownPieces(pieces)}</div>`;
  });
  return markup`<div class="change"><label><input type="checkbox" value="${entry.id}"><b>${entry.id}</b> ${testsOf(entry)}</label><div class="example">${rows}</div></div>\n`;
}
