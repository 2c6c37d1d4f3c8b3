import fc from 'fast-check';
import { expect, test } from 'vitest';
import { needs, sandbox } from '../../support/sandbox.ts';

/** Each leaves what it sees in the file `log`. They are written in Latin-1, so `\xff` is one byte. */
const POSIX = [
  'false',
  '(exit 7)',
  '! true',
  'false && true',
  'echo "status $?" >>log',
  'echo "$0 $# $LINENO" >>"$top/log"',
  'set -- a "b c"; echo "$*" >>log',
  'f() {\n  echo "f $? $1" >>log\n  return 3\n}\nf x',
  'mkdir -p sub && cd sub',
  'cat <<E >>log\n$? here\n\n# text\nE',
  "cat <<'A' >>log; cat <<-B >>log\n$x \xff\nA\n\tb\n\tB",
  'x=$(cat <<E\ninner\nE\n)\necho "$x" >>log',
  'echo one \\\n  two >>log',
  'true &&\n  # between\n  echo and >>log',
  'echo piped |\n  cat >>log',
  "echo 'two\nlines \xe9\xff' >>log # comment \\",
  '\n# a comment\n',
  'read -r line; echo "read $line" >>log',
  'exec </dev/null',
  'exec >>out\necho redirected',
  'exec 3>>log 9>>log\necho three >&3; echo nine >&9',
  'exec 2>&-',
  `trap 'echo "trap $?" >>"$top/log"' EXIT`,
  `trap 'echo signal >>log' USR1\nkill -USR1 $$`,
  'set -e',
  'set +e',
  'set -u',
  'set -x',
  'set -C',
  'IFS=0123456789',
  'echo "${x-unset}" >>log; x=set',
  'echo "$never" >>log',
  '(exit 5) &\nwait "$!"\necho "waited $?" >>log',
  'echo job >>log &\njob=$!\n[ "$job" = "$!" ] && wait',
  'exit',
  'exit 4',
  "alias say='echo said'\nsay it >>log || :",
  'alias printf=false command=false return=false',
  'case $? in\n  0) echo zero ;;\n  *) echo other ;;\nesac >>log',
  'for i in 1 2\ndo echo "$i"\ndone >>log',
];
const BASH = [
  '(exit 2) | true | (exit 3)\necho "${PIPESTATUS[*]} $?" >>log',
  'false | true',
  'echo "${PIPESTATUS[*]}" >>log',
  'set -o pipefail',
  `trap 'echo "err $?" >>"$top/log"' ERR`,
  ': last\necho "$_" >>log',
  'echo "${BASH_SOURCE[0]}" >>log',
  'list=(a\n  b)\necho "${list[@]}" >>log',
];
const SHELLS = { dash: POSIX, bash: [...POSIX, ...BASH], 'busybox sh': POSIX };

test.for(Object.keys(SHELLS))(
  'under %s, --transcript changes none of the effects of a script',
  async (shell, context) => {
    needs(context, shell.split(' ')[0]);
    const pieces = SHELLS[shell];
    const random = fc.sample(fc.array(fc.constantFrom(...pieces), { minLength: 4, maxLength: 10 }), {
      seed: 16,
      numRuns: 40,
    });
    const alone = pieces.map((piece) => ['false', piece]);
    const scripts = [...alone, ...random].map((lines, index) =>
      [`top=$EFFECTS/${index}; cd "$top"`, ...lines, 'echo "end $?" >>log', ''].join('\n'),
    );
    const box = sandbox();
    scripts.forEach((script, index) => {
      box.write({ [`t/${index}.script`]: Buffer.from(script, 'latin1'), [`t/${index}.stdin`]: 'a\nb\nc\n' });
      box.write({ [`plain/${index}/`]: '', [`steps/${index}/`]: '' });
    });
    const effects = async (place, ...flags) => {
      await box.run(['t', `--shell=${shell}`, `--env=EFFECTS=${box.path(place)}`, ...flags]);
      const filesIn = (directory) =>
        box.list(directory).map((name) => {
          const path = `${directory}/${name}`;
          return [name, name === 'sub' ? filesIn(path) : box.bytes(path).toString('latin1')];
        });
      return scripts.map((script, index) => {
        const exit = `t/${index}.exit-actual`;
        return { script, files: filesIn(`${place}/${index}`), exit: box.exists(exit) ? box.read(exit) : 0 };
      });
    };
    const plain = await effects('plain');
    expect(plain.filter(({ files }) => files.length > 0).length).toBeGreaterThan(scripts.length * 0.7);
    expect(await effects('steps', '--transcript')).toEqual(plain);
  },
);
