import * as fs from 'node:fs';
import { expect } from 'vitest';
import { sandbox, sh } from './sandbox.ts';

/** Lines of output. The largest is spooled to disk. */
const STREAMS = { small: 1, medium: 20_000, large: 300_000 };
const TREES = ['tree-a', 'tree-b'];
const FILES = ['1', '2', '3', 'sub/4', 'sub/5', 'sub/deep/6'];
const LINES_PER_FILE = 500;

export const TEST_COUNT = Object.keys(STREAMS).length + TREES.length;

/** Only the runner is to be short of room: what a program does when it is, is a result like any other. */
const ROOM = 'ulimit -S -f "$(ulimit -H -f)"';

const print = (lines) => `awk -v g="$GENERATION" 'BEGIN { while (i++ < ${lines}) print g }'`;
const text = (generation, lines) => `${generation}\n`.repeat(lines);

/** A suite whose every golden file depends on $GENERATION, so that a damaged or mixed one shows. It starts at `first`. */
export function generationalSuite() {
  const box = sandbox();
  for (const [name, lines] of Object.entries(STREAMS)) {
    box.write({ [`tests/${name}.script`]: sh(print(lines)), [`tests/${name}.stdout`]: text('first', lines) });
  }
  for (const name of TREES) {
    box.write({
      [`tests/${name}.script`]: sh(
        ROOM,
        'mkdir -p sub/deep',
        `${print(LINES_PER_FILE)} | tee ${FILES.join(' ')} >/dev/null`,
      ),
    });
    for (const file of FILES) box.write({ [`tests/${name}.after/${file}`]: text('first', LINES_PER_FILE) });
  }
  return box;
}

/** The generation of each test's golden file or tree. It fails if one is missing, cut short or mixed. */
export function generations(box) {
  const ofFile = (path, lines) => {
    const content = box.read(path);
    const generation = content.slice(0, content.indexOf('\n'));
    expect(content === text(generation, lines), `${path} is whole`).toBe(true);
    return generation;
  };
  const ofTree = (name) => {
    // A run that was killed between two renames has left the old tree under another name.
    const aside = box.list('tests').find((entry) => entry.startsWith(`.${name}.after.`));
    const path = `tests/${box.exists(`tests/${name}.after`) ? `${name}.after` : aside}`;
    expect(fs.readdirSync(box.path(path), { recursive: true }).sort()).toEqual([...FILES, 'sub', 'sub/deep'].sort());
    const found = new Set(FILES.map((file) => ofFile(`${path}/${file}`, LINES_PER_FILE)));
    expect(found.size, `${path} is of one generation`).toBe(1);
    return [...found][0];
  };
  return Object.fromEntries([
    ...Object.entries(STREAMS).map(([name, lines]) => [name, ofFile(`tests/${name}.stdout`, lines)]),
    ...TREES.map((name) => [name, ofTree(name)]),
  ]);
}

/** Asserts that each golden file is as it was or of one of the new generations, and returns what they are now. */
export function expectOldOrNew(box, before, ...fresh) {
  const now = generations(box);
  for (const name in now) expect([before[name], ...fresh]).toContain(now[name]);
  return now;
}

export const hiddenFiles = (box) => box.list('tests').filter((name) => name.startsWith('.'));
