/** The page's CSS. It is in a cascade layer, so that any rule of a document's own CSS overrides it. */
export const STYLE = `@layer page {
:root {
  color-scheme: light dark;
  --page: #fff; --card: #f5f6f8; --text: #1d2330; --faint: #626b7a; --line: #dde1e7;
  --red: #c12a39; --green: #1a7540; --amber: #8a5b00; --blue: #245cc2;
  --sans: system-ui, sans-serif; --mono: ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #14171d; --card: #1c212a; --text: #dfe3ea; --faint: #98a1b0; --line: #313846;
    --red: #ff7a85; --green: #52c486; --amber: #e3b341; --blue: #86b1ff;
  }
}
* { box-sizing: border-box; }
body { max-width: 48rem; margin: 0 auto; padding: 2.5rem 1.1rem 5rem; background: var(--page); color: var(--text); font: 1.06rem/1.6 Charter, 'Bitstream Charter', Cambria, Georgia, serif; overflow-wrap: break-word; }
.failed, .removed { --tone: var(--red); }
.passed, .added { --tone: var(--green); }
.flaky, .not-run { --tone: var(--amber); }
.accepted { --tone: var(--blue); }
.skipped, .xfailed { --tone: var(--faint); }

header, nav, h2, h3, h4, h5, h6, table, .result { font-family: var(--sans); }
header { padding-bottom: 1.2rem; border-bottom: 1px solid var(--line); }
article > header { margin-top: 5rem; }
header > p { margin: .15rem 0; }
h1 { margin: 0 0 .6rem; font-size: clamp(1.7rem, 6vw, 2.4rem); line-height: 1.15; letter-spacing: -.02em; }
h2, h3, h4, h5, h6 { margin: 1.8em 0 .5em; font-size: 1rem; line-height: 1.25; break-after: avoid; scroll-margin-top: 1rem; }
h2 { font-size: 1.5rem; }
h3 { font-size: 1.18rem; }
.subtitle { font-size: 1.25rem; }
.subtitle, .date, .number, .absent, blockquote { color: var(--faint); }
.date { font-size: .9rem; }
.number { margin-right: .3em; font-weight: normal; }
header > .tally { margin-top: .8rem; }
a { color: var(--blue); }
hr { border: 0; border-top: 1px solid var(--line); }
blockquote { margin: 1rem 0; padding-left: 1rem; border-left: 3px solid var(--line); }
img { max-width: 100%; }
.footnotes { font-size: .9rem; }
.footnote-ref a, .footnote-backref { text-decoration: none; }
table { display: block; overflow-x: auto; margin: 1rem 0; border-collapse: collapse; font-size: .9rem; }
th, td { padding: .35rem .8rem; border-bottom: 1px solid var(--line); text-align: left; }
.right { text-align: right; }
.center { text-align: center; }

nav { font-size: .88rem; }
nav h2 { color: var(--faint); font-size: .75rem; letter-spacing: .08em; text-transform: uppercase; }
nav ol { margin: 0; padding: 0; list-style: none; }
nav li { display: flex; gap: .5rem; justify-content: space-between; align-items: baseline; padding-block: .15rem; }
nav a { min-width: 0; color: inherit; text-decoration: none; }
nav a:hover { color: var(--blue); }
nav .document { margin-top: .6rem; font-weight: bold; }
.depth-2 { padding-left: .9rem; }
.depth-3 { padding-left: 1.8rem; }

code, kbd, figcaption { font-family: var(--mono); font-size: .85em; }
:not(pre) > code { padding: .1em .3em; border-radius: 4px; background: var(--card); }
pre { margin: 1rem 0; padding: .7rem .9rem; border: 1px solid var(--line); border-radius: 6px; background: var(--card); font-size: .83rem; line-height: 1.55; white-space: pre-wrap; overflow-wrap: anywhere; tab-size: 4; }
pre code { font-size: inherit; }
pre code > span { display: block; }
pre b { color: var(--blue); }
.added, .removed { color: var(--tone); }
.numbered { counter-reset: line; }
.numbered code > span { position: relative; padding-left: 5ch; }
.numbered code > span::before { position: absolute; left: -1ch; width: 4ch; color: var(--faint); text-align: right; counter-increment: line; content: counter(line); }
figure { margin: 1.2rem 0; }
figcaption { padding: .35rem .9rem; border: 1px solid var(--line); border-bottom: 0; border-radius: 6px 6px 0 0; font-size: .8rem; font-weight: bold; break-after: avoid; }
.embedded pre { margin: 0; border-radius: 0 0 6px 6px; }
.diagram { text-align: center; break-inside: avoid; }
.diagram img { padding: .8rem; border-radius: 6px; background: #fff; }

.steps, .result { padding-left: .8rem; border-left: 3px solid var(--tone); }
.steps { margin-top: 1rem; }
.steps > * { margin-block: 0; }
.result { margin-bottom: 1rem; padding-top: .5rem; color: var(--faint); font-size: .85rem; break-before: avoid; }
.steps + .result:has(+ .result), .result + .result:has(+ .result) { margin-bottom: 0; }
.result p { margin: 0; }
.result .headline { margin-top: .4rem; color: var(--tone); }
.result pre { margin: .4rem 0 0; color: var(--text); }
.badge { padding: .1em .6em; border-radius: 1em; background: color-mix(in srgb, var(--tone) 13%, transparent); color: var(--tone); font-size: .75rem; font-weight: 600; white-space: nowrap; }
.tally .badge { font-size: .88rem; }

@media screen and (min-width: 70rem) {
  body:has(> nav) { display: grid; grid-template: auto 1fr / 18rem minmax(0, 1fr); column-gap: 3.5rem; max-width: 68rem; }
  body > nav { position: sticky; top: 0; grid-area: 1 / 1 / 3; align-self: start; max-height: 100vh; overflow-y: auto; }
}
@page { margin: 2cm; @bottom-center { content: counter(page); font-size: 9pt; } }
@media print {
  :root { font-size: 10pt; }
  body { max-width: none; padding: 0; }
  article + article { break-before: page; }
  .diagram img { max-height: 22cm; }
}
}`;
