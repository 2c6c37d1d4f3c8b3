// Loads the files in dist/ as require would, but with the bytecode that the build stored, if it was for this Node.
const { closeSync, constants, fstatSync, openSync, readFileSync, readSync } = require('node:fs');
const { Script } = require('node:vm');

const dist = `${__dirname}/../dist`;
const loaded = new Map();
/** Comparing through one small buffer is quicker than touching fresh memory for a whole file. */
const piece = Buffer.allocUnsafeSlow(32 * 1024);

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
  let fd;
  try {
    fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const size = (fstatSync(fd).size - source.length) / 2;
    if (!Number.isInteger(size) || size <= 0) return undefined;
    const bytecode = Buffer.allocUnsafeSlow(size);
    const isWhole = readSync(fd, bytecode, 0, size, null) === size && comesNext(fd, bytecode) && comesNext(fd, source);
    return isWhole ? bytecode : undefined;
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

function comesNext(fd, bytes) {
  for (let at = 0, count; at < bytes.length; at += count) {
    count = readSync(fd, piece, 0, Math.min(piece.length, bytes.length - at), null);
    if (count === 0 || piece.compare(bytes, at, at + count, 0, count) !== 0) return false;
  }
  return true;
}

function compile(code, filename, cachedData) {
  return new Script(`(function (exports, require, module, __filename, __dirname) {${code}\n})`, {
    filename,
    cachedData,
  });
}

module.exports = { load, cacheName, compile, packCache, bytecodeFor };
