// Makes the bytecode that load.cjs reads: for the build, and for the user's cache on a Node that didn't build the package.
const fs = require('node:fs');
const { dirname } = require('node:path');
const { setFlagsFromString } = require('node:v8');
const { compile, packCache } = require('./load.cjs');

const KEPT_MS = 30 * 24 * 60 * 60 * 1000;

function store(path, source) {
  makeDirectory(dirname(path), 3);
  const temporary = `${path}.${process.pid}`;
  // Opened first, so that a read-only cache does not cost every run a compilation.
  const fd = fs.openSync(temporary, 'wx', 0o600);
  try {
    fs.writeFileSync(fd, cacheOf(source, path));
    fs.renameSync(temporary, path);
  } finally {
    fs.closeSync(fd);
    fs.rmSync(temporary, { force: true });
  }
  removeOld(dirname(path));
}

/** The filename must be new to this process, or V8 gives back the script that it compiled lazily. */
function cacheOf(source, filename) {
  // Otherwise the cache would lack every function that has not been called yet.
  setFlagsFromString('--no-lazy');
  const script = compile(source.toString(), filename);
  setFlagsFromString('--lazy');
  return packCache(source, script.createCachedData());
}

/** Makes at most that many levels, so never a missing home, and none in another user's, whom they would lock out. */
function makeDirectory(path, levels) {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (stats && (stats.uid === process.geteuid() || stats.uid === 0)) return;
  if (stats || levels === 0) throw new Error(`${path} is not ours`);
  makeDirectory(dirname(path), levels - 1);
  fs.mkdirSync(path, { recursive: true, mode: 0o700 });
}

/** Every upgrade of Node or of cmdtest leaves files that nothing will read. One that is still wanted is made again. */
function removeOld(directory) {
  for (const name of fs.readdirSync(directory)) {
    const path = `${directory}/${name}`;
    if (/\.cache(?:\.\d+)?$/.test(name) && Date.now() - fs.lstatSync(path).mtimeMs > KEPT_MS) fs.unlinkSync(path);
  }
}

module.exports = { store, cacheOf };
