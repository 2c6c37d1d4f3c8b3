import { sandbox } from '../support/sandbox.ts';

/** A test that prints `fresh` where its golden file has `old`. */
export const differing = (name, old, fresh, more = '') => ({
  [`t/${name}.script`]: `cat\n${more}`,
  [`t/${name}.stdin`]: fresh,
  [`t/${name}.stdout`]: old,
});

export const QUOTES = '070fb33';

/** Each test gets quotes round a name. Beside that, c03 has a wrong total, and c07 fails. */
export function massChange(tests = 14) {
  const files = {};
  for (let n = 1; n <= tests; n++) {
    const [old, fresh] = [
      `warning: x${n} is unused\ntotal 4\n`,
      `warning: 'x${n}' is unused\ntotal ${n === 3 ? 5 : 4}\n`,
    ];
    Object.assign(files, differing(`c${String(n).padStart(2, '0')}`, old, fresh, n === 7 ? 'exit 1' : ''));
  }
  return sandbox(files);
}

export const digestIn = (stdout) => stdout.split('\n').filter((line) => line.startsWith('|'));

export async function changesIn(box, ...args) {
  return JSON.parse((await box.run([...args, '--report=json'])).stdout).changes;
}
