import { visible } from '../../../text/visible.ts';

/** HTML that we wrote. Anything else that goes into a template is text, and is escaped. */
export class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

export type Fragment = Markup | string | number | false | undefined | readonly Fragment[];

/** A template tag. It is not called `html`, because formatters then reflow the white space in it. */
export function markup(parts: TemplateStringsArray, ...values: Fragment[]): Markup {
  return new Markup(parts.reduce((source, part, index) => source + sourceOf(values[index - 1]) + part));
}

function sourceOf(value: Fragment): string {
  if (value instanceof Markup) return value.source;
  if (value === false || value === undefined) return '';
  if (typeof value === 'object') return value.map(sourceOf).join('');
  return visible(String(value)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
