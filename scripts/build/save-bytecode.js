/** V8 compiles a function when it is first called, so the bundle does short runs before its bytecode is saved. */
import v8 from 'node:v8';
import { BYTECODE, loadBundle } from '../../bin/bundle.js';
import { writeAtomically } from '../../dist/host/output/atomic-file.js';

// Bytecode is accepted only under the flags that it was saved with, and the command loads before it tunes them.
const { setFlagsFromString } = v8;
v8.setFlagsFromString = () => {};
// Otherwise the collector would drop the bytecode of whatever runs only at the start.
setFlagsFromString('--no-flush-bytecode');

const { main, script } = loadBundle();
// Integer and compressed floating-point code, with a skip that is long enough to be translated.
for (const program of ['lisp', 'ocean']) {
  for (const command of ['exec', 'run']) {
    const args = [command, `programs/elf/${program}.elf`, '--skip', '500k', '--limit', '5k'];
    if ((await main(args)) !== 0) process.exit(1);
  }
}
process.env.SPECULA_ENGINE = 'webassembly';
if ((await main(['run', 'programs/elf/lisp.elf', '--limit', '5k'])) !== 0) process.exit(1);
setFlagsFromString('--flush-bytecode');
writeAtomically(BYTECODE, script.createCachedData());
