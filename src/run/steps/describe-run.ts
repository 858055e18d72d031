/** Makes a result's fields of what the emulator and the core have at the end. */

import { hex } from '../../base/word.js';
import type { MachineConfig } from '../../core/settings.js';
import type { Statistics } from '../../core/stats/statistics.js';
import { Kind } from '../../isa/definition.js';
import { disassemble } from '../../isa/disassembler.js';
import type { Emulator } from '../../isa/emulator.js';
import { Signal } from '../../isa/fault.js';
import { Register } from '../../isa/registers.js';
import { WORKSPACE_BYTES } from '../../mem/workspace.js';
import { placesOf } from '../../os/code-places.js';
import { observerLabels } from '../../predict/observers.js';
import { oraclesOf } from '../../predict/sees-future.js';
import type { Program } from '../../workload/program.js';
import { type Slice, startOf } from '../../workload/slice.js';
import {
  type ExecutionResult,
  type FunctionalCounts,
  type GuestFault,
  RESULT_FORMAT,
  type Result,
} from '../result.js';
import { apportion } from './apportion.js';

const OVERFLOW_HINT = '. The stack has overflowed: link with -Wl,-z,stack-size=BYTES for a larger one';

/** The workspace lies just below the stack. */
function hasOverflowed(emulator: Emulator): boolean {
  const depth = Number(emulator.read(Register.Sp)) - emulator.memory.workspace;
  return emulator.fault?.signal === Signal.BadAccess && depth >= 0 && depth < WORKSPACE_BYTES;
}

async function describeFault(emulator: Emulator, { file }: Program): Promise<GuestFault | null> {
  if (!emulator.fault) return null;
  const { instruction, signal, cause } = emulator.fault;
  const wasFetched = instruction.kind !== Kind.Invalid || signal !== Signal.BadAccess;
  const nameOf = (address: number): string | undefined =>
    placesOf(emulator, file, [address]).get(address)?.function ?? undefined;
  const holder = nameOf(instruction.pc >>> 0);
  // After a wild jump the PC says little, and the return address may say who jumped.
  const caller = holder === undefined ? nameOf(Number(emulator.read(Register.Ra))) : undefined;
  return {
    pc: hex(instruction.pc),
    function: holder ?? null,
    instruction: wasFetched ? disassemble(instruction) : null,
    cause: `${cause}${caller === undefined ? '' : ` (the return address is in ${caller})`}${hasOverflowed(emulator) ? OVERFLOW_HINT : ''}`,
  };
}

/** The fields that say what was run and how it ended. */
export type RunDescription = Omit<ExecutionResult, keyof FunctionalCounts | 'marked' | 'dumps' | 'host'>;

export async function describeRun(
  emulator: Emulator,
  program: Program,
  args: readonly string[],
  slice: Slice,
): Promise<RunDescription> {
  return {
    format: RESULT_FORMAT,
    program: program.name,
    args: [...args],
    ...startOf(slice),
    warmup: slice.warmup,
    limit: slice.limit ?? null,
    exitCode: emulator.exitCode ?? 0,
    fault: await describeFault(emulator, program),
  };
}

/** The bits of each predictor. */
export interface Storage extends Record<'dependence' | 'address' | 'value' | 'renaming', number> {
  observers: number[];
}

/** The fields that the core has counted. */
export function describeTiming(
  statistics: Statistics,
  storage: Storage,
  config: MachineConfig,
): Pick<Result, keyof Statistics | 'ipc' | 'cpiStack' | 'seesFuture'> {
  const {
    instructions,
    cycles,
    dependence,
    address,
    value,
    renaming,
    observers,
    recovery,
    caches,
    tlbs,
    ...rest
  } = statistics;
  return {
    instructions,
    cycles,
    ipc: cycles === 0 ? 0 : instructions / cycles,
    cpiStack: apportion(cycles, statistics.commitSlots),
    ...rest,
    dependence: { ...dependence, storageBits: storage.dependence },
    address: { ...address, storageBits: storage.address },
    value: { ...value, storageBits: storage.value },
    renaming: { ...renaming, storageBits: storage.renaming },
    observers: observerLabels(config.observers).map((name, index) => ({
      name,
      ...observers[index],
      storageBits: storage.observers[index],
    })),
    recovery,
    caches,
    tlbs,
    seesFuture: oraclesOf(config).length > 0,
  };
}
