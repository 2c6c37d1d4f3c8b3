// Loads the files in dist/ as require would, but with the bytecode that the build stored, if it was for this Node.
const { constants, readFileSync } = require('node:fs');
const { Script } = require('node:vm');

const dist = `${__dirname}/../dist`;
const loaded = new Map();

function load(name) {
  if (!loaded.has(name)) {
    const path = `${dist}/${name}`;
    const source = readFileSync(path);
    const script = compile(source.toString(), path, bytecodeFor(source, `${dist}/${cacheName(name)}`));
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

// V8 checks only the length of the source, and runs damaged bytecode. So a cache holds the bytecode twice, and then
// the source: comparing bytes is quicker than loading node:crypto or node:zlib for a checksum, and npm resets mtimes.
function packCache(source, bytecode) {
  return Buffer.concat([bytecode, bytecode, source]);
}

function bytecodeFor(source, path) {
  try {
    const cache = readFileSync(path, { flag: constants.O_RDONLY | constants.O_NONBLOCK });
    const size = (cache.length - source.length) / 2;
    if (!Number.isInteger(size) || size <= 0 || !source.equals(cache.subarray(2 * size))) return undefined;
    const bytecode = cache.subarray(0, size);
    return bytecode.equals(cache.subarray(size, 2 * size)) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

function compile(code, filename, cachedData) {
  return new Script(`(function (exports, require, module, __filename, __dirname) {${code}\n})`, {
    filename,
    cachedData,
  });
}

module.exports = { load, cacheName, compile, packCache, bytecodeFor };
