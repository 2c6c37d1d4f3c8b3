import { Markup, markup, type Fragment } from '../../report/formats/html/markup.ts';

const ALLOWED_TAGS = new Set(
  'a b blockquote br center code dd del details div dl dt em hr i ins kbd li mark ol p pre s samp small span strong sub summary sup table tbody td th thead tr u ul var'.split(
    ' ',
  ),
);

const PIECE = /<!--[^]*?-->|<(\/?)([a-z][a-z\d]*)(\s[^<>]*|\/)?>|&#?\w+;|[^<&]+|[<&]/gi;

/**
 * Sanitises a document's own HTML. Allowed tags are rewritten without their attributes, and everything else becomes
 * text.
 */
export function rawHtml(html: string, image: (address: string, description: string) => Markup): Markup {
  const pieces = [...html.matchAll(PIECE)].map(([whole, slash, tag = '', attributes = '']): Fragment => {
    const name = tag.toLowerCase();
    const value = (key: string): string | undefined =>
      new RegExp(`\\s${key}\\s*=\\s*(?:"([^"]*)"|'([^']*)'|(\\S+))`, 'i')
        .exec(attributes)
        ?.slice(1)
        .join('')
        .replaceAll('&amp;', '&');
    if (whole.startsWith('<!--')) return undefined;
    if (/^&.+;$/.test(whole)) return new Markup(whole);
    const [source, target, id] = [value('src'), value('href'), value('id') ?? value('name')];
    if (name === 'img' && source) return image(source, value('alt') ?? '');
    if (name === 'a' && !slash) {
      const isSafe = target !== undefined && /^(?:https?:|mailto:|[^:]*$)/i.test(target);
      return markup`<a${isSafe && markup` href="${target}"`}${id && markup` id="${id}"`}>`;
    }
    return ALLOWED_TAGS.has(name) ? markup`<${slash}${name}>` : whole;
  });
  return markup`${pieces}`;
}

/**
 * Adds the end tags that a document's own HTML lacks, so that an open `<b>` or `<table>` can't affect the rest of the
 * page.
 */
export function withClosedTags(html: Markup): Markup {
  const open: string[] = [];
  for (const [, slash, name = ''] of html.source.matchAll(/<(\/?)([a-z]+)[ >]/g)) {
    if (!ALLOWED_TAGS.has(name) || /^(?:br|hr|p|li|d[dt]|t[dhr])$/.test(name)) continue;
    if (!slash) open.push(name);
    else if (open.includes(name)) open.splice(open.lastIndexOf(name), 1);
  }
  return markup`${html}${open.reverse().map((name) => markup`</${name}>`)}`;
}
