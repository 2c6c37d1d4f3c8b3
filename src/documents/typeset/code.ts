import { markup, type Fragment, type Markup } from '../../report/formats/html/markup.ts';

const STEP = /^(?:given|when|then|and|but)\b/i;
const YARN_STEP = /^(?:SCENARIO|ASSUMING|GIVEN|WHEN|THEN|AND|FINALLY|IMPLEMENTS \w+)\b/;
const PROMPT = /^[$>](?= |$)/;

/** Pandoc's attributes of a fence, where `dot` is short for `{.dot}`. */
export function attributesIn(info: string): { classes: string[]; name: string | undefined } {
  const [, language = '', braced = ''] = /^([^\s{]*)\s*(?:\{(.*)\})?/.exec(info.trim()) ?? [];
  const words = [`.${language}`, ...braced.split(/\s+/)];
  const after = (mark: string): string[] => words.filter((word) => word[0] === mark).map((word) => word.slice(1));
  return { classes: after('.').filter(Boolean), name: after('#')[0] };
}

/** An embedded file, a scenario, a console block or any other code. */
export function codeBlock(text: string, info: string): Markup {
  const { classes, name } = attributesIn(info);
  const has = (word: string): boolean => classes.includes(word);
  const isNumbered = has('numberLines') || (has('file') && !has('noNumberLines'));
  const keyword = has('scenario') ? STEP : has('console') ? PROMPT : info === '' ? YARN_STEP : undefined;
  const line = (whole: string): Fragment => {
    const word = keyword?.exec(whole)?.[0] ?? '';
    return markup`<span>${word && markup`<b>${word}</b>`}${whole.slice(word.length)}\n</span>`;
  };
  const lines = text.replace(/\n$/, '').split('\n').map(line);
  const code = markup`<pre class="${[...classes, ...(isNumbered ? ['numbered'] : [])].join(' ')}"><code>${lines}</code></pre>`;
  return name ? markup`<figure class="embedded" id="${name}"><figcaption>${name}</figcaption>${code}</figure>` : code;
}
