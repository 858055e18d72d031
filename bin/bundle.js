/** Loads the command as one script, with the bytecode that `make build` saved. */
const { existsSync, readFileSync } = require('node:fs');
const { createRequire, wrap } = require('node:module');
const { dirname, join } = require('node:path');
const { Script } = require('node:vm');

const BUNDLE = join(__dirname, '../dist/cli/bundle.cjs');
const BYTECODE = join(__dirname, '../dist/cli/bundle.bytecode');

function loadBundle() {
  // V8 ignores bytecode that another version made, and compiles the text.
  const cachedData = existsSync(BYTECODE) ? readFileSync(BYTECODE) : undefined;
  const script = new Script(wrap(readFileSync(BUNDLE, 'latin1')), { filename: BUNDLE, cachedData });
  const loaded = { exports: {} };
  script.runInThisContext()(loaded.exports, createRequire(BUNDLE), loaded, BUNDLE, dirname(BUNDLE));
  return { main: loaded.exports.main, script };
}

module.exports = { BUNDLE, BYTECODE, loadBundle };
