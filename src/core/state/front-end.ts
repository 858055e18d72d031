import type { MachineConfig } from '../settings.js';

/** The depths of the in-order stages, and the instructions that may be between each pair of them. */
export interface FrontEnd {
  /** The fewest cycles from fetch to each stage. */
  readonly toDecode: number;
  readonly toRename: number;
  readonly toDispatch: number;
  readonly fetchedCapacity: number;
  readonly decodedCapacity: number;
  readonly renamedCapacity: number;
  /** The most instructions between fetch and rename. */
  readonly capacity: number;
}

export function frontEndOf({ core, l1i }: MachineConfig): FrontEnd {
  const toDecode = core.fetchToDecode + l1i.latency - 1;
  const toRename = toDecode + core.decodeToRename;
  // A skid buffer holds what a stage receives in the cycle of its stall, and in the next.
  const skid = core.backPressure === 'skid-buffers' ? 2 * core.decodeWidth : 0;
  const fetchedCapacity = core.fetchQueueEntries + core.fetchWidth * (toDecode - 1);
  const decodedCapacity = core.decodeWidth * core.decodeToRename + skid;
  return {
    toDecode,
    toRename,
    toDispatch: toRename + core.renameToDispatch,
    fetchedCapacity,
    decodedCapacity,
    renamedCapacity: core.renameWidth * core.renameToDispatch,
    capacity: fetchedCapacity + skid + decodedCapacity,
  };
}
