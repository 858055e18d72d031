import { expect } from 'vitest';
import { sum } from '../../src/base/lists.js';
import { MECHANISM_KINDS } from '../../src/config/schema.js';
import { emulate, runOnCore } from './machine.js';
import { randomFrom } from './random.js';
import { randomProgram } from './random-program.js';
import { qemu } from './tools.js';

/** Another SEED tries other programs and machines. */
export const SEED = Number(process.env.SEED ?? 1) * 1e6;
export const RECOVERIES = ['squash', 'reissue'];
export const namesOf = (kind) => MECHANISM_KINDS.get(kind).choices.map(({ name }) => name);

/** A program, and a `check` that it ends on some machine as it does under QEMU. */
export async function newCase(seed, programOf = randomProgram) {
  const random = randomFrom(SEED + seed);
  const elf = programOf(random);
  const { output, emulator } = await emulate(elf);
  expect(output.equals(qemu(elf)), `seed ${seed}: the emulator's output is QEMU's`).toBe(true);

  async function check(set, options) {
    const context = `seed ${seed}, ${JSON.stringify(set)}`;
    const run = await runOnCore(elf, set, options).catch((error) =>
      expect.fail(`${error.stack}\n${context}`),
    );
    expect(run.output.equals(output), context).toBe(true);
    expect(run.instructions + run.uncountedCalls, context).toBe(emulator.instructions);
    const { registers, scheduler, loads, config } = run.pipeline;
    // Everything that was taken has been given back.
    expect(
      [
        registers.freeListOf(1).freeCount,
        registers.freeListOf(32).freeCount,
        scheduler.freeEntries,
        loads.head,
      ],
      context,
    ).toEqual([
      config.core.intRegisters - 31,
      config.core.floatRegisters - 32,
      config.core.issueQueueEntries,
      loads.tail,
    ]);
    expect(sum(Object.values(run.stalls)), context).toBeLessThanOrEqual(run.cycles);
    for (const { prefetches, usefulPrefetches, latePrefetches, uselessPrefetches } of Object.values(
      run.caches,
    ))
      expect(usefulPrefetches + latePrefetches + uselessPrefetches, context).toBeLessThanOrEqual(prefetches);
    return run;
  }
  return { random, elf, check };
}
