/** What runs in the page: the filter, screens' colours, and filling in an entry when it is opened. Its text is never built from a test's. */
export const SCRIPT = `
const nav = document.querySelector('nav');
const tests = [...document.querySelectorAll('.test')].map((node) => {
  const [name, remark] = node.firstChild.children;
  return { node, status: node.classList[1], text: (name.textContent + ' ' + remark.textContent).toLowerCase() };
});

function filter() {
  const words = nav.querySelector('[type=search]').value.toLowerCase().split(/\\s+/);
  const wanted = new Set([...nav.querySelectorAll(':checked')].map((box) => box.value));
  const inUse = new Set();
  for (const { node, status, text } of tests) {
    node.hidden = !wanted.has(status) || !words.every((word) => text.includes(word));
    if (!node.hidden) inUse.add(node.parentNode);
  }
  for (const batch of document.querySelector('main').children) batch.hidden = !inUse.has(batch);
  document.getElementById('empty').hidden = inUse.size > 0;
}

function paint(root) {
  for (const run of root.querySelectorAll('[data-paint]'))
    [run.style.color, run.style.backgroundColor] = run.dataset.paint.split(' ');
}

paint(document);
nav.addEventListener('input', filter);
addEventListener('toggle', ({ target }) => {
  const template = target.querySelector('template');
  if (template) paint(template.content);
  template?.replaceWith(template.content);
}, true);
addEventListener('hashchange', () => document.querySelector('details:target')?.setAttribute('open', ''));
`;
