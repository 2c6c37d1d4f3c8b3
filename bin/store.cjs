// Writes a file into the user's bytecode cache, and removes the old ones there.
const fs = require('node:fs');
const { dirname } = require('node:path');

const KEPT_MS = 30 * 24 * 60 * 60 * 1000;

function store(path, makeContent) {
  makeDirectory(dirname(path), 3);
  const temporary = `${path}.${process.pid}`;
  // Opened first, so that a read-only cache does not cost every run a compilation.
  const fd = fs.openSync(temporary, 'wx', 0o600);
  try {
    fs.writeFileSync(fd, makeContent());
    fs.renameSync(temporary, path);
  } finally {
    fs.closeSync(fd);
    fs.rmSync(temporary, { force: true });
  }
  removeOld(dirname(path));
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

module.exports = { store };
