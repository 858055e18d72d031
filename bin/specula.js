#!/usr/bin/env node
// This folder is CommonJS, since starting Node's ES module loader would add a tenth to a short run.
const { existsSync } = require('node:fs');
const { join } = require('node:path');
const { BUNDLE, loadBundle } = require('./bundle.js');

async function start(args) {
  if (existsSync(join(__dirname, '../dist/cli/unbundled.js')))
    return (await import('../dist/cli/unbundled.js')).main(args);
  if (existsSync(BUNDLE)) return loadBundle().main(args);
  process.stderr.write('specula: this checkout is not built. Run "make build" in it.\n');
  return 125;
}

start(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
});
