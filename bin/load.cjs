// Loads the files in dist/ as require would, but with the bytecode that an earlier run stored in the user's cache.

/** `require` also wraps a built-in as an ES module, which takes time. Node has this from 20.16. */
const builtIn = process.getBuiltinModule ?? require;
const { closeSync, constants, fstatSync, openSync, readFileSync, readSync } = builtIn('node:fs');
const { Script } = builtIn('node:vm');

const dist = `${__dirname}/../dist`;
const loaded = new Map();
/** Comparing through one small buffer is quicker than touching fresh memory for a whole file. */
const piece = Buffer.allocUnsafeSlow(32 * 1024);
/** For each file whose bytecode the user's cache lacks: a function that stores it. */
const missing = [];

function load(name) {
  if (!loaded.has(name)) {
    const path = `${dist}/${name}`;
    const source = readFileSync(path);
    const cachePath = userCachePath(name);
    const bytecode = cachePath && bytecodeFor(source, cachePath, isPrivate);
    const script = compile(source.toString(), path, bytecode);
    const module = { exports: {} };
    if (cachePath && !bytecode) atExit((store) => storeBytecode(store, cachePath, source, script, module.exports));
    loaded.set(name, module);
    script.runInThisContext()(module.exports, requireInDist, module, path, dist);
  }
  return loaded.get(name).exports;
}

/**
 * Reading bytecode takes time, and a run calls few of the main file's functions. So a file that can tell whether this was
 * a typical run stores only the functions that were called. Any other file stores them all.
 */
function storeBytecode(store, path, source, script, { wasTypicalRun }) {
  if (wasTypicalRun?.() === false) return;
  store(path, () => packCache(source, (wasTypicalRun ? script : compileAll(source, path)).createCachedData()));
}

/** Each installation has its own files, and so has each Node and set of flags, as V8 refuses another's bytecode. */
function userCachePath(name) {
  const { XDG_CACHE_HOME: cache, HOME: home, NODE_OPTIONS: options } = process.env;
  const base = cache?.startsWith('/') ? cache : home?.startsWith('/') ? `${home}/.cache` : undefined;
  let key = 0;
  for (const letter of [dist, process.execPath, options, ...process.execArgv].join('\n'))
    key = (key * 31 + letter.codePointAt(0)) >>> 0;
  const node = `${process.version}-${process.platform}-${process.arch}`;
  return base && `${base}/cmdtest-ts/bytecode/${key.toString(16)}-${name}.${node}.cache`;
}

/** Bytecode is run, so nobody else may have written it. Under sudo, HOME can be another user's. */
function isPrivate({ uid, mode }) {
  return uid === process.geteuid() && (mode & 0o077) === 0;
}

function atExit(useStore) {
  if (missing.push(useStore) > 1) return;
  process.once('exit', (status) => {
    // After an error or a signal, nobody wants to wait.
    if (status > 1) return;
    try {
      const { store } = require('./store.cjs');
      for (const each of missing) each(store);
    } catch {
      // A cache that can't be written costs only time.
    }
  });
}

function requireInDist(name) {
  if (name.startsWith('./')) return load(name.slice(2));
  return name.startsWith('node:') ? builtIn(name) : require(name);
}

/** The filename must be new to this process, or V8 gives back the script that it compiled lazily. */
function compileAll(source, filename) {
  const { setFlagsFromString } = builtIn('node:v8');
  setFlagsFromString('--no-lazy');
  const script = compile(source.toString(), filename);
  setFlagsFromString('--lazy');
  return script;
}

// V8 checks only the length of the source, and runs damaged bytecode. So a cache holds the bytecode twice, and then
// the source: comparing bytes is quicker than loading node:crypto or node:zlib for a checksum, and npm resets mtimes.
function packCache(source, bytecode) {
  return Buffer.concat([bytecode, bytecode, source]);
}

function bytecodeFor(source, path, isTrusted = () => true) {
  let fd;
  try {
    fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const stats = fstatSync(fd);
    const size = (stats.size - source.length) / 2;
    if (!Number.isInteger(size) || size <= 0 || !isTrusted(stats)) return undefined;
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

module.exports = { load, compile, packCache, bytecodeFor };
