// Loads the files in dist/ as require would, but with the bytecode that the build stored, if it was for this Node.
const { existsSync, readFileSync } = require('node:fs');
const { Script } = require('node:vm');

const dist = `${__dirname}/../dist`;
const loaded = new Map();

function load(name) {
  if (!loaded.has(name)) {
    const [path, cache] = [`${dist}/${name}`, `${dist}/${cacheName(name)}`];
    const script = compile(readFileSync(path, 'utf8'), path, existsSync(cache) ? readFileSync(cache) : undefined);
    const module = { exports: {} };
    loaded.set(name, module);
    script.runInThisContext()(module.exports, requireInDist, module, path, dist);
  }
  return loaded.get(name).exports;
}

function requireInDist(name) {
  return name.startsWith('./') ? load(name.slice(2)) : require(name);
}

function cacheName(name) {
  return `${name}.${process.version}-${process.platform}-${process.arch}.cache`;
}

function compile(code, filename, cachedData) {
  return new Script(`(function (exports, require, module, __filename, __dirname) {${code}\n})`, {
    filename,
    cachedData,
  });
}

module.exports = { load, cacheName, compile };
