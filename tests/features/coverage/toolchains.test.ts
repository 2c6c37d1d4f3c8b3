import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { needs, sandbox } from '../../support/sandbox.ts';

const C = `#include <stdio.h>
int main(int argc, char **argv) {
  if (argv[1][0] == 'a')
    puts("a");
  else if (argv[1][0] == 'b')
    puts("b");
  else
    puts("c");
  return 0;
}
`;
const GO = `package main
import "os"
func main() {
  switch os.Args[1] {
  case "a": os.Stdout.WriteString("a\\n")
  case "b": os.Stdout.WriteString("b\\n")
  default: os.Stdout.WriteString("c\\n")
  }
}
`;
const PYTHON = `#!/usr/bin/python3
import sys
if sys.argv[1] == "a":
    print("a")
elif sys.argv[1] == "b":
    print("b")
else:
    print("c")
`;
const suite = {
  'tests/a.script': '"$COMMAND" a\n',
  'tests/a.stdout': 'a\n',
  'tests/b.script': '"$COMMAND" b\n',
  'tests/b.stdout': 'b\n',
  'tests/b.options': '--cd-datadir\n',
};
const flags = ['tests', '-c', './prog', '--coverage', 'my 100%p', '-j2', '--hermetic', '--isolate', '--strict'];

async function shell(box, command) {
  const result = await box.run(['-c', command], { program: 'sh' });
  expect(result.code, result.stderr).toBe(0);
  return result.stdout;
}

const commandIn = ({ stderr }) => /for a coverage report, run: (.*)/.exec(stderr)[1];

const toolchains = [
  {
    name: 'gcc',
    programs: ['gcc', 'gcov'],
    files: { 'prog.c': C },
    build: 'gcc --coverage -o prog prog.c',
    byHand: './prog a; ./prog b; gcov -n *.gcda',
    figure: /executed:\S+ of \d+/,
  },
  {
    name: "clang, in gcc's format",
    programs: ['clang', 'llvm-cov'],
    files: { 'prog.c': C },
    build: 'clang --coverage -o prog prog.c',
    byHand: './prog a; ./prog b; llvm-cov gcov -n *.gcda',
    figure: /executed:\S+ of \d+/,
  },
  {
    name: 'clang',
    programs: ['clang', 'llvm-cov', 'llvm-profdata'],
    files: { 'prog.c': C },
    build: 'clang -fprofile-instr-generate -fcoverage-mapping -o prog prog.c',
    byHand:
      'export LLVM_PROFILE_FILE=%p.raw; ./prog a; ./prog b; llvm-profdata merge -o all *.raw; llvm-cov report -instr-profile all prog',
    figure: /TOTAL.*/,
  },
  {
    name: 'Go',
    programs: ['go'],
    files: { 'prog.go': GO, 'go.mod': 'module prog\n' },
    build: 'go build -cover -o prog',
    byHand: 'mkdir hand; export GOCOVERDIR=hand; ./prog a; ./prog b; go tool covdata percent -i hand',
    figure: /coverage: \S+/,
  },
  {
    name: 'Python',
    programs: ['python3-coverage'],
    files: { prog: PYTHON, '.coveragerc': '[run]\nbranch = True\n' },
    build: ':',
    byHand: 'python3-coverage run prog a; python3-coverage run -a prog b; python3-coverage report',
    figure: /TOTAL.*/,
  },
];

test.for(toolchains)('$name: the printed command gives the same figure as a run by hand', async (tool, context) => {
  needs(context, 'bwrap', ...tool.programs);
  if (tool.name === 'Go' && / go1\.1?\d\b/.test(execFileSync('go', ['version'], { encoding: 'utf8' })))
    needs(context, 'go 1.20 or later');
  const box = sandbox({ ...suite, ...tool.files });
  // Go keeps its build cache there, and needs many seconds to fill a new one.
  delete box.env.XDG_CACHE_HOME;
  await shell(box, tool.build);
  const [expected] = tool.figure.exec(await shell(box, tool.byHand));
  const before = box.list();
  const result = await box.run(flags, { env: { XDG_CACHE_HOME: `${box.top}/cache` } });
  expect(result.code, result.stdout + result.stderr).toBe(0);
  expect(await shell(box, commandIn(result))).toContain(expected);
  expect(box.list()).toEqual([...before, 'my 100%p'].sort());
  expect(box.list('../tmp')).toEqual([]);
});

test("Node: there is one file for each process of the program, and none for cmdtest's own", async (context) => {
  needs(context, 'bwrap');
  const box = sandbox({ ...suite, prog: `#!${process.execPath}\nconsole.log(process.argv[2]);\n` });
  const result = await box.run(flags, { env: { NODE_V8_COVERAGE: box.path('my 100%p') } });
  expect(commandIn(result)).toBe("npx c8 report --temp-directory 'my 100%p/run-1/node'");
  const scripts = readdirSync(box.path('my 100%p/latest/node')).map((name) =>
    JSON.parse(box.read(`my 100%p/latest/node/${name}`)).result.flatMap(
      ({ url }) => /^file:.*\/(.*)/.exec(url)?.[1] ?? [],
    ),
  );
  expect(scripts).toEqual([['prog'], ['prog']]);
});

test("Python: the user's PYTHONPATH and sitecustomize still work, and so does coverage run", async (context) => {
  needs(context, 'python3-coverage');
  const box = sandbox({
    prog: PYTHON,
    'lib/sitecustomize.py': 'print("mine")\n',
    'tests/setup-once': 'echo "PYTHONPATH=$SRCDIR/lib" >>"$CMDTEST_ENV"\n',
    'tests/a.script': './prog a\npython3-coverage run prog b\npython3-coverage run prog c\n',
    'tests/a.stdout': 'mine\na\nmine\nb\nmine\nc\n',
  });
  const result = await box.run(['tests', '--coverage', 'cov']);
  expect(result.code, result.stdout).toBe(0);
  expect(await shell(box, commandIn(result))).toMatch(/^prog .* 100%/m);
});

test('gcc: a build that is gone by the end gets a warning', async (context) => {
  needs(context, 'gcc');
  const box = sandbox({
    'prog.c': C,
    'tests/a.script': 'cd "$DATADIR" && gcc --coverage "$SRCDIR/prog.c" && ./a.out a >/dev/null\n',
  });
  expect((await box.run(['tests', '--coverage', 'cov'])).stderr).toMatch(/warning: .*prog\.gcno, which is gone/);
});

test('Python: one that runs no file leaves no data, and prints nothing', async (context) => {
  needs(context, 'python3-coverage');
  const box = sandbox({ 'tests/a.script': '/usr/bin/python3 -W error -c "import sys; sys.settrace(None)"\n' });
  expect(await box.run(['tests', '--coverage', 'cov'])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('found no data'),
  });
  expect(box.list('cov')).toEqual([]);
});
