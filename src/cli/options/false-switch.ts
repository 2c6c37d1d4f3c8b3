import type { Option } from './option.ts';

const OFF = /^(["']?)(false|no|n|off|never|none|null|nil|disabled?|0)\1[,;.]?(?:\s+#.*)?$/is;

/** Values that mean just what they say. `false` is a program, and one that tests have a use for. */
const MEANT = /^(?:log=none|(?:command|against)=false|log-\w+=.*)$/s;

/** The warning for a line such as `skip = false`, which looks as if it turned off what it turns on. */
export function falseSwitch({ name, form, argument, choices }: Option<unknown>, value: string): string | undefined {
  const word = OFF.exec(value)?.[2];
  if (word === undefined || choices || MEANT.test(`${name}=${value}`)) return undefined;
  // Where a number is required, 0 is one.
  if (word === '0' && form !== 'optional') return undefined;
  return `this turns --${name} on, with "${value}" as its ${argument}; to leave it off, remove the line`;
}
