import { isAbsolute, relative, resolve } from 'node:path';
import { UserError } from '../text/user-error.ts';
import { visibleLine } from '../text/visible.ts';
import type { Assignment } from './options/assignment.ts';
import { parseVariable, parseVariant } from './options/variables.ts';

/** What --new does with the flags of its command line. */
interface NewOptions {
  /** The text of NAME.options; empty if no flag belongs there. */
  readonly text: string;
  /** The flags that stay on the command line. The others would count twice there. */
  readonly rest: readonly Assignment[];
  /** Variables that the file only names, with the values that the recording needs. */
  readonly withheld: Readonly<Record<string, string>>;
  readonly warnings: readonly string[];
}

/** In foo.options these mean something else, or would change later runs for no good reason. */
const FOR_THIS_RUN = ['keep', 'only', 'serial'];
const SECRET = /TOKEN|SECRET|PASSW|PASSPHRASE|CREDENTIAL|APIKEY|(?:^|_)(?:KEY|PASS|PAT|AUTH)(?:_|$)/i;

/** Works out the options file `path`, in `directory`, with which a test runs as it does under these flags. */
export function newOptions(flags: readonly Assignment[], path: string, directory: string, cwd: string): NewOptions {
  const isStored = ({ key, option }: Assignment): boolean => option.reach === 'test' && !FOR_THIS_RUN.includes(key);
  const withheld: Record<string, string> = {};
  const [warnings, shown] = [[] as string[], new Set<string>()];
  const lines = flags.filter(isStored).map(({ key, option, word }) => {
    const [, flag = word, given] = /^([^=]+)=(.*)$/s.exec(word) ?? [];
    if (given === undefined) return word;
    if (key === 'env') {
      const { name, value } = parseVariable(given);
      if (value && SECRET.test(name)) {
        withheld[name] = value;
        warnings.push(`${path} names ${name} without its value, which may be a secret; set ${name} for later runs`);
        return line(flag, name, path);
      }
      if (value) shown.add(name);
    }
    if (key === 'variants') for (const { name, value } of parseVariant(given).env) if (value) shown.add(name);
    const part = option.pathPart?.(given);
    return line(flag, part ? given.slice(0, -part.length) + moved(part, directory, cwd) : given, path);
  });
  if (shown.size > 0)
    warnings.push(`${path} holds the value of ${[...shown].join(', ')}; take out any secret before you commit it`);
  const last = (key: string): string | undefined => flags.findLast((each) => each.key === key)?.word;
  if (last('sharedDatadir') === '--shared-datadir')
    warnings.push(`--shared-datadir cannot stand in ${path}; put it into .cmdtestrc`);
  if (last('defaultConfigs') !== undefined)
    warnings.push(`--no-default-configs cannot stand in ${path}; give it to later runs too`);
  const text = lines.map((each) => `${each}\n`).join('');
  return { text, rest: flags.filter((each) => !isStored(each)), withheld, warnings };
}

/** A path outside the working directory that was given whole, such as /usr/bin/awk, is the same in every clone. */
function moved(path: string, directory: string, cwd: string): string {
  if (isAbsolute(path) && relative(cwd, path).split('/')[0] === '..') return path;
  const fromThere = relative(resolve(cwd, directory), resolve(cwd, path)) || '.';
  return fromThere.includes('/') || /^\.\.?$/.test(fromThere) ? fromThere : `./${fromThere}`;
}

function line(flag: string, value: string, path: string): string {
  if (visibleLine(value.replaceAll('\t', '')) !== value.replaceAll('\t', ''))
    throw new UserError(`${flag} cannot be stored in ${path}: its value holds a line break or a control character`);
  return /^$|^[\s='"]|\s$/.test(value) ? `${flag} '${value}'` : `${flag} ${value}`;
}
