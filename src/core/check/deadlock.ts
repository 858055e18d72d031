import { SpeculaError } from '../../base/errors.js';
import { isBefore } from '../../base/position.js';
import { hex } from '../../base/word.js';
import { Kind } from '../../isa/definition.js';
import { disassemble } from '../../isa/disassembler.js';
import { LoadState } from '../lsu/entries.js';
import type { Shared } from '../pipeline.js';
import { Execution, type Uop } from '../state/window.js';

type Uses = Shared<'window' | 'loads' | 'config'>;

const LOAD_WAITS: Record<LoadState, string> = {
  [LoadState.Idle]: 'its address',
  [LoadState.Waiting]: 'an older store, a cache port or a row of the ARB',
  [LoadState.Delayed]: 'the TLB, an MSHR or a wake-up message',
  [LoadState.InFlight]: 'its data',
  [LoadState.Loaded]: 'its predictions to be verified',
};

function awaitedBy({ window, loads }: Uses, uop: Uop): string {
  const { kind } = uop.instruction;
  if (!isBefore(uop.position, window.renamed)) return 'decode or rename';
  if (!isBefore(uop.position, window.dispatched)) return 'room in a queue, the ARB or a unit';
  if (uop.isDone) return 'older stores to reach the cache, or its translation';
  if (uop.execution === Execution.Waiting)
    return uop.pendingSources > 0 ? 'a source register' : 'a functional unit';
  if (uop.execution === Execution.Running) return 'its functional unit to finish';
  if (kind === Kind.Load) return LOAD_WAITS[loads.of(uop).state];
  return kind === Kind.Store ? 'its data or an older store' : 'its operands to be verified';
}

/** Says what the oldest instruction waits for. */
export function deadlockError(pipeline: Uses): SpeculaError {
  const { window, config } = pipeline;
  const uop = window.at(window.committed);
  const state =
    window.committed === window.fetched
      ? 'the pipeline is empty and waits for fetch'
      : `the oldest instruction, ${disassemble(uop.instruction)} at pc ${hex(uop.instruction.pc)}, waits for ${awaitedBy(pipeline, uop)}`;
  return new SpeculaError(
    `deadlock: nothing has committed for ${config.core.deadlockCycles} cycles; ${state}. If this machine is ` +
      'really that slow, raise core.deadlockCycles; otherwise please report it with the program and the command.',
  );
}
