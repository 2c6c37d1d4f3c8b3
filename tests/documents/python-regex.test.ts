import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pythonRegex } from '../../src/documents/python-regex.ts';
import { splitWords } from '../../src/documents/shell.ts';
import { needs } from '../support/sandbox.ts';

const textOf = (pieces, maxLength) =>
  fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength }).map((parts) => parts.join(''));

/** Evaluates an expression of `case` for each case. It gives null where Python raises an error. */
function inPython(expression, cases) {
  const program = `import json, re, shlex, sys
def answer(case):
    try: return ${expression}
    except Exception: return None
print(json.dumps([answer(case) for case in json.load(sys.stdin)]))`;
  return JSON.parse(spawnSync('python3', ['-W', 'ignore', '-c', program], { input: JSON.stringify(cases) }).stdout);
}

function orNull(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

test('a regular expression finds what Python finds, or is refused', (context) => {
  needs(context, 'python3');
  const pieces = [
    ...'aé1 .*+?|^${}]-#',
    '(a)',
    '(?P<n>.)',
    '(?:a|1)',
    '[]a]',
    '[^\\w]',
    '[a\\-1]',
    '{,2}',
    '{2}',
    ...[...'wWdsbAZn-"'].map((letter) => `\\${letter}`),
    '\\141',
  ];
  const pattern = fc
    .tuple(fc.constantFrom('', '', '(?i)', '(?m)', '(?s)', '(?x)'), textOf(pieces, 4))
    .map((parts) => parts.join(''));
  const cases = fc.sample(fc.tuple(pattern, textOf([...'aAé1 \n\r{]-"'], 5)), { seed: 1, numRuns: 4000 });
  const expected = inPython('[m and m[0] for m in [re.search(*case)]]', cases);
  const compared = cases.filter(([source, text], index) => {
    const found = orNull(() => [pythonRegex(source).exec(text)?.[0] ?? null]);
    if (found && expected[index]) expect(found, JSON.stringify([source, text])).toEqual(expected[index]);
    return found && expected[index];
  });
  expect(compared.length).toBeGreaterThan(expected.filter(Boolean).length * 0.98);
});

test.for(['(?i:a)', 'a(?i)', '(?>a)', 'a*+', '(a)(?(1)b)', '\\N{DASH}', '(', '[a'])('%s is refused', (source) => {
  expect(() => pythonRegex(source)).toThrow('cannot translate');
});

test("a command is split as Python's shlex splits it", (context) => {
  needs(context, 'python3');
  const cases = fc.sample(textOf([...'ab  "\'$#', '\\a', '\\"', '\\\\', '\\ '], 8), { seed: 1, numRuns: 1000 });
  expect(cases.map((line) => orNull(() => splitWords(line)))).toEqual(inPython('shlex.split(case) or None', cases));
});
