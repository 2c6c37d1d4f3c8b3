// An ESLint rule. eslint-plugin-import skips `import type`; eslint-plugin-import-x misses `import('./a.ts').Type`, and adds
// seconds to a lint.
import { readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

export const noImportCircles = {
  meta: {
    type: 'problem',
    schema: [],
    messages: { circle: 'Import circle: {{circle}}. Move what they share into the lower file, or one of its own.' },
  },
  create: (context) => ({
    Program() {
      const { filename, sourceCode, cwd } = context;
      const importsOf = importsOnDisk();
      for (const { path, start, end } of importsIn(filename, sourceCode.text)) {
        const route = shortestRoute(path, filename, importsOf);
        if (!route) continue;
        context.report({
          loc: { start: sourceCode.getLocFromIndex(start), end: sourceCode.getLocFromIndex(end) },
          messageId: 'circle',
          data: { circle: [filename, ...route].map((file) => relative(cwd, file)).join(' -> ') },
        });
      }
    },
  }),
};

/** The files from one to the other, with both ends, if imports lead there. */
function shortestRoute(from, to, importsOf) {
  // A Map's iteration reaches what is added meanwhile, so it is the queue too.
  const routes = new Map([[from, [from]]]);
  for (const [file, route] of routes) {
    if (file === to) return route;
    for (const { path } of importsOf(file)) if (!routes.has(path)) routes.set(path, [...route, path]);
  }
  return undefined;
}

const parsed = new Map();

/** An editor keeps ESLint running while files change, so each linted file asks anew whether a parse still holds. */
function importsOnDisk() {
  const checked = new Set();
  return (file) => {
    if (!checked.has(file)) {
      checked.add(file);
      const stats = statSync(file, { throwIfNoEntry: false });
      const version = stats?.isFile() ? `${stats.mtimeMs} ${stats.size}` : 'missing';
      if (parsed.get(file)?.version !== version)
        parsed.set(file, { version, imports: stats?.isFile() ? importsIn(file, readFileSync(file, 'utf8')) : [] });
    }
    return parsed.get(file).imports;
  };
}

/** The project's imports spell out their file's ending, so a relative path needs no resolver. */
function importsIn(file, text) {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest);
  const imports = [];
  const visit = (node) => {
    const name = moduleNamedBy(node);
    if (name && ts.isStringLiteralLike(name) && name.text.startsWith('.'))
      imports.push({ path: resolve(dirname(file), name.text), start: name.getStart(source), end: name.end });
    ts.forEachChild(node, visit);
  };
  visit(source);
  return imports;
}

function moduleNamedBy(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isImportTypeNode(node)) return node.argument.literal;
  const isDynamic = ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;
  return isDynamic ? node.arguments[0] : undefined;
}
