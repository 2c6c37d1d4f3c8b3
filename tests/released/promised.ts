import { parseXml, XmlElement } from '@rgrove/parse-xml';

// The part of each output that a release promises. Times, hints and advice are left out, since they may change.

/** The verdicts, the diffs and the summary. */
export const consoleLines = (text) => linesLike(/^((FAIL|SKIP|XFAIL|FLAKY|ACCEPT): |[-+@ ]|\d+\/\d+ tests OK)/, text);

/** For each format, its report as data. A later report must match that, and may have more fields. */
export const reportReaders = {
  json: (text) => JSON.parse(text, steadyJson),
  junit: (text) => outline(parseXml(corrected(text)).root),
  tap: (text) => linesLike(/^(\S| {2}(---|\.\.\.|message: .*)$)/, corrected(text)),
  markdown: (text) => linesLike(/^(##+ (?!To )|`[^`]|[-+@ ])/, text),
  github: (text) => linesLike(/^(::|- |\d+\/\d+ tests OK)/, text).map((line) => line.split('%0A')[0]),
  html: (text) => ({
    doctype: /^<!doctype html>/i.test(text),
    summary: /\d+\/\d+ tests OK[\w, ]*/.exec(text)?.[0],
    needsNetwork: /\b(src|href)="(https?:)?\/\//.test(text),
  }),
};

/** The two corrections that CHANGELOG.md lists for these formats: no total of skips, and a flaky test's YAML first. */
function corrected(text) {
  return text.replace(/(<testsuites [^>]*) skipped="\d+"/, '$1').replace(/^(# flaky.*\n)((?: {2}.*\n)+)/gm, '$2$1');
}

function linesLike(pattern, text) {
  return text.split('\n').filter((line) => pattern.test(line));
}

function steadyJson(key, value) {
  if (['durationMs', 'startedMs', 'acceptCommand'].includes(key)) return typeof value;
  if (key === 'warnings') return Array.isArray(value);
  return key === 'blocks' ? value.filter((block) => block.kind !== 'note') : value;
}

function outline({ name, attributes, children }) {
  return {
    name,
    attributes: { ...attributes, ...(attributes.time && { time: Number(attributes.time) >= 0 }) },
    children: children.filter((child) => child instanceof XmlElement).map(outline),
  };
}
