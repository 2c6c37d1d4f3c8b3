import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runDoc } from '../support/documents.ts';
import { sandbox } from '../support/sandbox.ts';

// Each command ends by logging its own number, so the log shows which ones ran whole. All expected output is stale, so
// that --accept must rewrite it.

const SEED = Number(process.env.SEED ?? 32);
const DOCUMENTS = Number(process.env.DOCUMENTS ?? 40);

const OUTPUTS = [
  'plain',
  '> quoted',
  '$ prompt',
  '% prompt',
  '(venv) $ x',
  '```',
  '-->',
  '[1]',
  '',
  '  indented',
  '\\\\',
];
const COMMANDS = [
  (say, log) => [`${say}; ${log}`],
  (say, log) => [`${say}; \\`, `  ${log}`],
  (say, log) => [`${say}; \\`, ...log.split(' ').map((word) => `  ${word} \\`), '  ;'],
  (say, log) => [`${say} &&`, log],
  (say, log) => [`${say} |`, `  cat; ${log}`],
  (say, log) => [`: "a`, '', `b"; ${say}; ${log}`],
  (say, log) => ['sh <<\\END', say, log, 'END'],
  (say, log) => ['if true; then', `  ${say}; ${log}`, 'fi'],
];
const indent = (margin, lines) => lines.map((line) => (line === '' ? margin.trimEnd() : margin + line));
const CONTAINERS = [
  (lines) => lines,
  (lines) => ['- item', '', ...indent('  ', lines)],
  (lines) => indent('> ', lines),
  (lines) => ['<details>', '<summary>More</summary>', ...lines, '</details>'],
  (lines) => ['!!! note', '', ...indent('    ', lines)],
  (lines) => ['=== "Tab"', ...indent('    ', lines)],
  (lines) => indent('    ', lines),
];

const command = fc.record({
  shape: fc.constantFrom(...COMMANDS),
  continuation: fc.constantFrom('', '> '),
  output: fc.constantFrom(...OUTPUTS),
  stale: fc.constantFrom([], ['STALE'], ['> STALE'], ['STALE "', 'STALE \\']),
});
const block = fc.record({
  name: fc.constantFrom('console', 'console', 'shell-session'),
  prompt: fc.constantFrom('$ ', '$ ', '% ', '(venv) $ ', 'me@box:~$ ', '$\u00a0'),
  container: fc.constantFrom(...CONTAINERS),
  commands: fc.array(command, { minLength: 1, maxLength: 3 }),
});

/** The lines of a document, and for each command its number and the lines of its block. */
function write(blocks, name) {
  const lines = ['```console', '$ true', '```'];
  const commands = [];
  for (const { name: info, prompt, container, commands: own } of blocks) {
    const ids = own.map((_, at) => `${name}-${commands.length + at}`);
    const body = own.flatMap(({ shape, continuation, output, stale }, at) => [
      ...shape(`printf '%s\\n' '${output}'`, `echo ${ids[at]} >>"$LOG"`).map(
        (line, index) => (index === 0 ? prompt : continuation) + line,
      ),
      ...stale,
    ]);
    lines.push('', `Prose ${lines.length}.`, '');
    const from = lines.length + 1;
    lines.push(...container([`\`\`\`${info}`, ...body, '```']));
    commands.push(...ids.map((id) => ({ id, from, to: lines.length })));
  }
  return { name, lines, commands };
}

test.for([[[]], [['--fence', 'shell-session']]])(
  'under %j, each command runs whole or gets a warning, and --accept changes only output',
  async ([flags]) => {
    const documents = fc
      .sample(fc.array(block, { minLength: 1, maxLength: 4 }), { seed: SEED, numRuns: DOCUMENTS })
      .map((blocks, at) => write(blocks, `d${at}.md`));
    const box = sandbox(Object.fromEntries(documents.map(({ name, lines }) => [name, `${lines.join('\n')}\n`])));
    const args = [...flags, '-j2', `--env=LOG=${box.path('log')}`, ...documents.map(({ name }) => name)];

    const { code, stdout, stderr } = await runDoc(box, ['--accept', ...args]);
    expect(code, stdout + stderr).toBe(0);
    const ran = box.read('log').trimEnd().split('\n');
    expect(new Set(ran).size).toBe(ran.length);
    const warnings = [...stderr.matchAll(/warning: (\S+):(\d+): this is not run/g)];
    for (const { name, lines, commands } of documents) {
      for (const { id, from, to } of commands) {
        const isWarnedOf = warnings.some(([, file, line]) => file === name && line >= from && line <= to);
        expect(ran.includes(id), `${id} in\n${lines.join('\n')}`).toBe(!isWarnedOf);
      }
      // Every line but the stale output is still there, in order, with at most one new line for each command.
      const [authored, now] = [lines, box.read(name).trimEnd().split('\n')].map((all) =>
        all.filter((line) => !line.includes('STALE')),
      );
      let found = 0;
      for (const line of now) if (line === authored[found]) found++;
      expect(found, now.join('\n')).toBe(authored.length);
      expect(now.length - found).toBe(commands.filter(({ id }) => ran.includes(id)).length);
    }

    box.write({ log: '' });
    expect(await runDoc(box, args)).toMatchObject({ code: 0 });
    expect(box.read('log').trimEnd().split('\n').sort()).toEqual(ran.sort());
  },
);
