/** V8 compiles a function when it is first called, so the bundle does a short run before its bytecode is saved. */
import v8 from 'node:v8';
import writeFileAtomic from 'write-file-atomic';
import { BYTECODE, loadBundle } from '../bin/bundle.js';

// Bytecode is accepted only under the flags that it was saved with, and the command loads before it tunes them.
v8.setFlagsFromString = () => {};

const { main, script } = loadBundle();
for (const command of ['exec', 'run']) {
  if ((await main([command, 'programs/elf/lisp.elf', '--limit', '20k'])) !== 0) process.exit(1);
}
writeFileAtomic.sync(BYTECODE, script.createCachedData());
