import { parseXml, XmlElement, XmlError } from '@rgrove/parse-xml';
import { escapeForExpression } from '../../compare/expression.ts';
import { didYouMean } from '../../text/nearest.ts';
import { errorAt, locationAt, locatorFor, type Document, type SourceLocation } from '../document.ts';
import type { Scenario, ScenarioSuite, Step } from '../scenario.ts';
import { command } from '../shell.ts';

const TIMEOUT_S = 120;
const PARTS = ['pre', 'stdin', 'cmd', 'post'];
/** A check that could not run prints nothing for either program, which must not count as agreement. */
const POST_WAS_FOUND = "[ $? != 127 ] || { echo 'a <post> line names a command that is missing' >&2; exit 127; }";

type Locator = (element: XmlElement) => SourceLocation;

/**
 * Matches the text before an argument of echo or printf. In `echo cat | cat`, replacing the first `cat` would compare
 * the system's program with itself.
 */
const PRINTING = /(?:^|[|;&(])\s*(?:echo|printf)\s[^|;&(`]*$/;

export function recognises({ text }: Document): boolean {
  return /<test-suite\s[^>]*\bprogram\s*=/.test(text);
}

export function read(documents: readonly Document[]): ScenarioSuite[] {
  return documents.map((document) => {
    const root = parse(document);
    const locationOf = locatorFor(document);
    const locate: Locator = ({ start }) => locationOf(start);
    if (root.name !== 'test-suite')
      throw errorAt(locate(root), `a b2bt suite starts with <test-suite>, not <${root.name}>`);
    const program = root.attributes.program?.trim() ?? '';
    if (!/^[^\s/]+$/.test(program)) throw errorAt(locate(root), '<test-suite> needs program="NAME", without a path');
    const scenarios = childrenOf(root, ['test-case'], locate).map((element, index) =>
      readCase(element, index + 1, program, locate),
    );
    return {
      file: document.path,
      scenarios,
      library: undefined,
      support: scenarios.some(({ options }) => options) ? ['check.cjs'] : [],
      settings: [],
      options: [`--against=${program}`, '--ignore=files', '--cd-datadir', `--timeout=${TIMEOUT_S}`],
      files: new Map(),
    };
  });
}

function parse(document: Document): XmlElement {
  const { text } = document;
  const doctype = text.indexOf('<!DOCTYPE');
  // The parser never expands entities, so declaring them is an error. Inside the suite, the same text is just test
  // data.
  if (doctype >= 0 && text.slice(doctype, text.search(/<test-suite\s[^>]*>\s*<|$/)).includes('<!ENTITY'))
    throw errorAt(locationAt(document, doctype), 'a DOCTYPE that declares entities is not accepted');
  try {
    const { root } = parseXml(text, { includeOffsets: true });
    if (root) return root;
    throw errorAt(locationAt(document, 0), 'not valid XML: there is no element');
  } catch (error) {
    if (error instanceof RangeError) throw errorAt(locationAt(document, 0), 'not valid XML: it is nested too deeply');
    if (!(error instanceof XmlError)) throw error;
    throw errorAt(
      { file: document.path, line: error.line },
      `not valid XML: ${error.message.replace(/ \(line \d[^]*/, '')}`,
    );
  }
}

/** A misspelt element would otherwise drop a part of a test. */
function childrenOf(parent: XmlElement, allowed: readonly string[], locate: Locator): XmlElement[] {
  const children = parent.children.filter((node) => node instanceof XmlElement);
  const unexpected = children.find(({ name }) => !allowed.includes(name));
  if (!unexpected) return children;
  const advice = allowed.length > 0 ? didYouMean(unexpected.name, allowed) : '; write &lt; for a <';
  throw errorAt(locate(unexpected), `<${parent.name}> cannot hold <${unexpected.name}>${advice}`);
}

function readCase(element: XmlElement, rank: number, program: string, locate: Locator): Scenario {
  const location = locate(element);
  const parts = childrenOf(element, PARTS, locate).map((part) => {
    childrenOf(part, [], locate);
    return {
      name: part.name,
      location: locate(part),
      lines: part.text
        .split('\n')
        .map((line) => line.trim())
        .filter(Boolean)
        // Quotes around a line protect its blanks, or an empty line.
        .map((line) => line.replace(/^"(.*)"$/s, '$1')),
    };
  });
  const linesOf = (name: string): { text: string; location: SourceLocation }[] =>
    parts.flatMap((part) => (part.name === name ? part.lines.map((text) => ({ text, location: part.location })) : []));

  const [cmd, extra] = linesOf('cmd');
  if (!cmd || extra) throw errorAt(extra?.location ?? location, 'a <test-case> needs a <cmd> of exactly one line');
  const line = withCommand(cmd.text, program);
  if (line === undefined)
    throw errorAt(cmd.location, `the command never names the program ${program}, so there is nothing to compare`);
  const seconds = timeoutOf(element, location);
  const run =
    seconds === undefined
      ? 'sh -c "$line"'
      : `"\${CMDTEST_NODE:-node}" "$SUITEDIR/lib/check.cjs" run-for ${seconds} "$COMMONDIR/$TESTNAME" "$COMMAND" "$line"`;
  // A line that sh can't parse fails alike for both programs, which must not count as agreement.
  const checked = `line=${command(line)}\nsh -n -c "$line" || exit 126\n${run}`;

  const around = (name: string, meaning: string, redirections: string): Step[] =>
    linesOf(name).map(({ text, location }) => ({
      location,
      text: `${name}: ${text}`,
      meaning,
      code: `${command('sh', '-c', text)} ${redirections}`,
    }));
  const post = around('post', 'afterwards; its stdout is compared', `</dev/null 2>/dev/null\n${POST_WAS_FOUND}`);
  const stdin = linesOf('stdin').map(({ text }) => `${text}\n`);
  // The separator line keeps the command's output from being mistaken for the output of the post lines.
  const main = post.length > 0 ? `${checked}\nstatus=$?\nprintf '\\n--- post\\n'` : checked;
  return {
    title: element.attributes.name?.trim() || String(rank),
    location,
    stdin: stdin.length > 0 ? stdin.join('') : undefined,
    options: seconds === undefined ? undefined : [`--timeout=${Math.ceil(seconds) + TIMEOUT_S}`],
    steps: [
      ...around('pre', 'beforehand; it may fail', '</dev/null >/dev/null 2>&1'),
      {
        location: cmd.location,
        text: `cmd: ${cmd.text}`,
        meaning: 'runs with each program; its exit code, stdout and stderr are compared',
        code: main,
      },
      ...post.map((step) => (step === post.at(-1) ? { ...step, code: `${step.code}\nexit "$status"` } : step)),
    ],
  };
}

function timeoutOf({ attributes: { timeout } }: XmlElement, location: SourceLocation): number | undefined {
  if (timeout === undefined) return undefined;
  if (/^\s*(?:\d{1,6}\.?\d*|\.\d+)\s*$/.test(timeout) && Number(timeout) >= 0.001) return Number(timeout);
  throw errorAt(location, `timeout="${timeout}" is not a number of seconds above 0, such as 2 or 0.5`);
}

/** Replaces the first word that is the program's name with `$COMMAND`. Returns undefined if there is no such word. */
function withCommand(line: string, program: string): string | undefined {
  const words = line.matchAll(new RegExp(`(?<![\\w./$-])${escapeForExpression(program)}(?![\\w./=-])`, 'g'));
  const offsets = [...words].map(({ index }) => index);
  const at = offsets.find((index) => !PRINTING.test(line.slice(0, index))) ?? offsets[0];
  if (at === undefined) return undefined;
  const before = line.slice(0, at);
  // After removing unquoted text and complete quotations, the first character left is the quote that is still open.
  const [open] = before.replace(/^(?:\\.|'[^']*'|"(?:\\.|[^"\\])*"|[^'"\\])*/, '');
  const variable = open === "'" ? `'"$COMMAND"'` : open === '"' ? '${COMMAND}' : '"$COMMAND"';
  return before + variable + line.slice(at + program.length);
}
