import { setFlagsFromString } from 'node:v8';

/**
 * The core is many small functions, and V8's default inlining budget runs out within each stage.
 * These save about a tenth of a run. They hold for the whole process, so the library leaves them alone.
 */
const FLAGS = [
  '--max-inlined-bytecode-size-cumulative=2000',
  '--max-inlined-bytecode-size=250',
  '--min-inlining-frequency=0.02',
  '--no-turbo-loop-peeling',
];

/** They were measured on Node 20, and another V8 might not know them. */
export function tuneEngine(): void {
  if (process.versions.v8.startsWith('11.')) for (const flag of FLAGS) setFlagsFromString(flag);
}
