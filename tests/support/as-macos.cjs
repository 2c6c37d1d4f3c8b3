// Loaded with `node --require`, this makes cmdtest take its code paths for macOS. Other Node programs are left alone.
const { realpathSync } = require('node:fs');
const { basename } = require('node:path');

const isCmdtest = (path) => /^cmdtest(-doc)?(\.cjs)?$/.test(basename(path)) && realpathSync(path).endsWith('.cjs');
if (isCmdtest(process.argv[1] ?? '')) Object.defineProperty(process, 'platform', { value: 'darwin' });
