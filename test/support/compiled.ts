/** Builds a piece of source as `make build` does the simulator's, so that tests can compile it. */

import * as compilable from '../../src/base/compilable.js';
import { Compiled } from '../../src/compile/compile.js';
import { describeModule } from '../../src/compile/describe/module.js';
import { SOURCES } from '../../src/compile/specialise/sources.js';

let nextId = 1e6;
const FOREIGN = new WebAssembly.Memory({ initial: 1 });

/** `text` declares `state` and `step`, and may mark fields `readonly`. Returns a maker of fresh copies of both. */
export function build(text) {
  const sources = new Array(nextId);
  const code = describeModule(text.replaceAll('readonly ', ''), text, 'case', sources);
  for (; nextId < sources.length; nextId++) SOURCES.set(nextId, sources[nextId]);
  const make = new Function('$compilable', 'onHost', `${code}\nreturn { state, step };`);
  return () => make(compilable, compilable.onHost);
}

export const compile = (step) => new Compiled(step, FOREIGN);

/** The state after some steps, as V8 runs the text and as it runs compiled. */
export function runBothWays(text, steps = 1) {
  const make = build(text);
  const [plain, ours] = [make(), make()];
  const compiled = compile(ours.step);
  for (let count = 0; count < steps; count++) {
    plain.step();
    compiled.run();
  }
  compiled.finish();
  return { expected: plain.state, actual: ours.state };
}
