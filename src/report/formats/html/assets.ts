// The script and the style sheet that are embedded in the page.

/**
 * The page's script. It filters the tests, builds the command that accepts changes, colours the screens, and fills in an entry when it is opened. No text from a
 * test ever goes into it.
 */
export const SCRIPT = `
const nav = document.querySelector('nav');
const tests = [...document.querySelectorAll('.test')].map((node) => {
  const [name, remark] = node.firstChild.children;
  const changes = node.dataset.changes?.split(' ') ?? [];
  return { node, changes, status: node.classList[1], text: (name.textContent + ' ' + remark.textContent).toLowerCase() };
});

function filter() {
  const words = nav.querySelector('[type=search]').value.toLowerCase().split(/\\s+/);
  const wanted = new Set([...nav.querySelectorAll(':checked')].map((box) => box.value));
  const ticked = new Set([...document.querySelectorAll('.change :checked')].map((box) => box.value));
  showCommand(ticked);
  const inUse = new Set();
  for (const { node, changes, status, text } of tests) {
    const lacksChange = ticked.size > 0 && !changes.some((id) => ticked.has(id));
    node.hidden = lacksChange || !wanted.has(status) || !words.every((word) => text.includes(word));
    if (!node.hidden) inUse.add(node.parentNode);
  }
  for (const batch of document.querySelector('main').children) batch.hidden = !inUse.has(batch);
  document.getElementById('empty').hidden = inUse.size > 0;
}

function showCommand(ticked) {
  const line = document.querySelector('.digest .command');
  if (!line) return;
  const [purpose, code] = line.children;
  const having = tests.filter(({ changes }) => changes.some((id) => ticked.has(id)));
  const accepted = having.filter(({ changes }) => changes.every((id) => ticked.has(id))).length;
  const left = having.length - accepted;
  line.hidden = ticked.size === 0;
  code.hidden = accepted === 0;
  purpose.textContent = accepted === 0 ? 'These tests have other changes too. Tick those as well to accept them.' : 'To accept ' + accepted + (accepted === 1 ? ' test' : ' tests') + (left > 0 ? ', and not the ' + left + ' with other changes too' : '');
  code.textContent = code.dataset.start + [...ticked].join(',');
}

function paint(root) {
  for (const run of root.querySelectorAll('[data-paint]'))
    [run.style.color, run.style.backgroundColor] = run.dataset.paint.split(' ');
}

paint(document);
addEventListener('input', filter);
addEventListener('toggle', ({ target }) => {
  const template = target.querySelector('template');
  if (template) paint(template.content);
  template?.replaceWith(template.content);
}, true);
addEventListener('hashchange', () => document.querySelector('details:target')?.setAttribute('open', ''));
`;

/** A terminal's default colours, which are the same on a light page and a dark one. */
export const SCREEN = { ink: '#d8d8d8', paper: '#16181d' };

export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --text: #1d2330; --faint: #626b7a; --line: #dde1e7;
  --red: #c62f3e; --green: #1d7f45; --amber: #946200; --blue: #2a62c9;
  --mono: 13px/1.55 ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #12151b; --card: #1a1e27; --text: #dfe3ea; --faint: #939cab; --line: #2e3441;
    --red: #ff7a85; --green: #52c486; --amber: #e3b341; --blue: #79a9ff;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { max-width: 1200px; margin: 0 auto; padding: 20px 24px 60px; background: var(--page); color: var(--text); font: 14px/1.5 system-ui, sans-serif; }
.failed, .removed { --tone: var(--red); }
.passed, .added { --tone: var(--green); }
.flaky, .not-run { --tone: var(--amber); }
.accepted { --tone: var(--blue); }
.skipped, .xfailed { --tone: var(--faint); }

header > p { margin: 4px 0; color: var(--faint); }
h1 { margin: 0 0 8px; color: var(--tone); font-size: 26px; }
.command { color: var(--faint); }
code { padding: 3px 7px; border: 1px solid var(--line); border-radius: 5px; color: var(--text); font: var(--mono); white-space: pre-wrap; overflow-wrap: anywhere; user-select: all; }
.note, header > .note { color: var(--amber); white-space: pre-wrap; overflow-wrap: anywhere; }

.digest { margin-top: 18px; }
h2 { margin: 0; font-size: 18px; }
.digest > p { margin: 4px 0 8px; color: var(--faint); }
.changes { max-height: 60vh; margin-bottom: 12px; overflow-y: auto; }
.change { margin-bottom: 4px; padding: 5px 14px 8px; border: 1px solid var(--line); border-radius: 6px; background: var(--card); content-visibility: auto; contain-intrinsic-size: auto 80px; }
.change:has(:checked) { border-color: var(--blue); }
.change label { gap: 8px; margin-bottom: 4px; accent-color: var(--blue); overflow-wrap: anywhere; }
.change b { flex: none; font: var(--mono); font-weight: bold; }
.example > div { padding: 0 8px; font: var(--mono); tab-size: 4; white-space: pre-wrap; overflow-wrap: anywhere; }

.timeline { margin-top: 18px; contain: content; }
svg { display: block; width: 100%; }
rect, path { fill: var(--tone); }
svg .passed { opacity: .55; }
.timeline p { display: flex; justify-content: space-between; margin: 0; border-top: 1px solid var(--line); color: var(--faint); font-size: 12px; }

nav { position: sticky; top: 0; z-index: 1; display: flex; flex-wrap: wrap; gap: 6px 16px; align-items: center; padding: 12px 0; background: var(--page); }
[type=search] { flex: 1 1 220px; padding: 7px 10px; border: 1px solid var(--line); border-radius: 6px; background: var(--card); color: inherit; font: inherit; }
label { display: flex; gap: 3px; align-items: center; color: var(--tone); accent-color: var(--tone); cursor: pointer; }

main > section { content-visibility: auto; contain-intrinsic-size: auto 3600px; }
.test { margin-bottom: 4px; padding: 0 14px; border: 1px solid var(--line); border-left: 4px solid var(--tone); border-radius: 6px; background: var(--card); scroll-margin-top: 70px; }
.test[open] { display: flow-root; margin-bottom: 10px; }
.test:target { border-color: var(--tone); }
.row { display: flex; gap: 12px; align-items: baseline; padding: 5px 0; }
summary { cursor: pointer; }
summary::before { content: '\\25b8'; margin-right: -6px; color: var(--faint); }
[open] > summary::before { content: '\\25be'; }
.row b { overflow-wrap: anywhere; }
.row span { flex: 1; overflow: hidden; color: var(--faint); text-overflow: ellipsis; white-space: nowrap; }
.failed[open] > .row span { visibility: hidden; }
time { color: var(--faint); font-size: 12px; white-space: nowrap; }
h3, h4 { margin: 6px 0; font-size: 13px; overflow-wrap: anywhere; }
h3 { color: var(--tone); }
.script figcaption { margin: 6px 0; font-size: 13px; overflow-wrap: anywhere; }
h4, figcaption { color: var(--faint); font-weight: normal; }

pre, .diff { width: 100%; margin: 0 0 12px; border: 1px solid var(--line); font: var(--mono); tab-size: 4; }
pre { padding: 8px 10px; }
pre, td { white-space: pre-wrap; overflow-wrap: anywhere; }
.diff { border-collapse: collapse; table-layout: fixed; }
.number { width: 52px; }
th, td { padding: 0 8px; vertical-align: top; }
th { color: var(--faint); font-weight: normal; text-align: right; user-select: none; }
.header, .hunk, .none { background: var(--page); color: var(--faint); }
.remark { color: var(--amber); }
.removed, .added { background: color-mix(in srgb, var(--tone) 12%, transparent); }
mark { border-radius: 2px; background: color-mix(in srgb, var(--tone) 32%, transparent); color: inherit; }
td i, .example i { margin: 0 2px; padding: 0 3px; border: 1px solid var(--faint); border-radius: 3px; color: var(--faint); font-size: 11px; font-style: normal; }
.tab::before, .space::before { position: absolute; color: var(--faint); }
.tab::before { content: '\\2192'; }
.space::before { content: '\\b7'; }

.screen { overflow-x: auto; margin: 0; background: ${SCREEN.paper}; color: ${SCREEN.ink}; line-height: 1.25; white-space: pre; }
.bold { font-weight: bold; }
.dim { opacity: .6; }
.italic { font-style: italic; }
.underlined { --under: underline; }
.overlined { --over: overline; }
.struck-out { --through: line-through; }
.screen span { text-decoration-line: var(--under,) var(--over,) var(--through,); }
.invisible { -webkit-text-fill-color: transparent; }

.images, .screens { display: grid; grid-template-columns: 1fr 1fr; gap: 14px; margin-bottom: 12px; }
figure { min-width: 0; margin: 0; }
img { max-width: 100%; min-width: 64px; border: 1px solid var(--line); background: repeating-conic-gradient(var(--line) 0 25%, transparent 0 50%) 0 0 / 16px 16px; image-rendering: pixelated; }
`;
