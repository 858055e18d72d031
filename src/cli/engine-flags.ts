import { setFlagsFromString } from 'node:v8';

/**
 * For a core that runs as JavaScript: it is many small functions, and V8's default inlining budget runs out
 * within each stage. These save about a tenth of such a run.
 */
const JAVASCRIPT_FLAGS = [
  '--max-inlined-bytecode-size-cumulative=2000',
  '--max-inlined-bytecode-size=250',
  '--min-inlining-frequency=0.02',
  '--no-turbo-loop-peeling',
];

/** The core's compiler runs once, so optimising it costs more than it saves. So does unrolling what it writes. */
const COMPILER_FLAGS = [
  '--interrupt-budget=2000000',
  '--no-wasm-loop-unrolling',
  // Every loop would check, and all that Specula writes returns within milliseconds.
  '--no-wasm-stack-checks',
  '--experimental-wasm-branch-hinting',
];

/** A large guest has thousands of regions that run too little to repay optimising, or checking ahead. */
const TRANSLATOR_FLAGS = ['--wasm-tiering-budget=13000000', '--wasm-lazy-validation'];

/**
 * They hold for the whole process, so the library leaves them alone. They were measured on Node 20, and
 * another V8 might not know them.
 */
export function tuneEngine(): void {
  if (process.versions.v8.startsWith('11.'))
    for (const flag of [...JAVASCRIPT_FLAGS, ...COMPILER_FLAGS, ...TRANSLATOR_FLAGS])
      setFlagsFromString(flag);
}
