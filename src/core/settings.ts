import { capacity, choice, count, flag, powerOfTwo, type Selection, type ValuesOf } from '../base/setting.js';
import type { MemoryConfig } from '../mem/settings.js';
import { TARGET_SETTINGS } from '../predict/branch/targets.js';
import { CHOOSER } from '../predict/chooser.js';
import type { PredictorSelections } from '../predict/registry.js';

const width = (initial: number, help: string) => count(initial, 1, 64, help);
const depth = (initial: number, help: string) => count(initial, 1, 100, help);

function unit(units: number, latency: number, pipelined: boolean, what: string) {
  return {
    count: count(units, 1, 64, `Units for ${what}`),
    latency: count(latency, 1, 1000, 'Cycles from issue to the result'),
    pipelined: flag(pipelined, 'Whether a unit takes a new operation every cycle'),
  };
}

export const RECOVERY = choice(
  ['squash', 'reissue'],
  'After a wrong dependence, address or value: refetch everything younger, or re-execute only the dependents',
);

export const CORE_SETTINGS = {
  core: {
    fetchWidth: width(8, 'Instructions fetched a cycle'),
    fetchBlocks: width(2, 'Blocks fetched a cycle; a block ends at a taken branch or a fetchBytes boundary'),
    fetchBytes: powerOfTwo(
      64,
      4,
      4096,
      'Size and alignment of the fetch buffer; no more than an L1I line is used',
    ),
    fetchQueueEntries: capacity(48, 1, 1024, 'Instructions that may wait for decode'),
    decodeWidth: width(8, 'Instructions decoded a cycle'),
    renameWidth: width(8, 'Instructions renamed a cycle'),
    dispatchWidth: width(8, 'Instructions that enter the issue, load and store queues a cycle'),
    issueWidth: width(10, 'Instructions issued a cycle'),
    writebackWidth: width(10, 'Register results written a cycle'),
    commitWidth: width(8, 'Instructions committed a cycle'),
    squashWidth: count(
      0,
      0,
      8192,
      'Instructions unwound a cycle after a squash, while rename waits; 0 for all at once',
    ),
    squashDelay: count(
      0,
      0,
      100,
      'Cycles of redirectLatency, at most all, in which the wrong path still fetches and issues after a mispredicted branch',
    ),
    squashStopsCommit: flag(false, 'Whether commit waits too while a squash unwinds, for at least a cycle'),
    squashHoldsRob: flag(
      false,
      'Whether squashed instructions keep their reorder buffer entries until they reach its head',
    ),
    backPressure: choice(
      ['instant', 'skid-buffers'],
      'A stall holds the earlier stages in the same cycle; or goes back a stage a cycle, and ends when what came meanwhile has drained',
    ),
    allocateAt: choice(
      ['dispatch', 'rename'],
      'The stage that waits for room in the issue, load and store queues; rename learns of freed entries a cycle or two late',
    ),
    fetchToDecode: depth(3, 'Cycles from fetch to decode, with a 1-cycle L1I'),
    decodeToRename: depth(3, 'Cycles from decode to rename'),
    renameToDispatch: depth(3, 'Cycles from rename to dispatch; issue can follow a cycle later'),
    writebackToCommit: count(1, 0, 100, 'Cycles from write-back to commit'),
    redirectLatency: count(2, 0, 100, 'Cycles from the discovery of a squash to the first fetch after it'),
    decodeRedirectLatency: depth(1, 'Cycles from the decode of a jump that missed the BTB to the next fetch'),
    refillLatency: count(
      0,
      0,
      100,
      'Cycles that a redirect adds if the fetch buffer holds another block than its target',
    ),
    robEntries: capacity(320, 1, 8192, 'Reorder buffer: instructions between rename and commit'),
    issueQueueEntries: capacity(128, 1, 8192, 'Instructions that wait to issue, or may have to issue again'),
    loadQueueEntries: capacity(128, 1, 8192, 'Loads between dispatch and commit'),
    storeQueueEntries: capacity(72, 1, 8192, 'Stores between dispatch and the end of their cache write'),
    intRegisters: capacity(288, 32, 16384, 'Physical integer registers; 31 hold the architectural state'),
    floatRegisters: capacity(
      256,
      33,
      16384,
      'Physical floating-point registers; 32 hold the architectural state',
    ),
    countSystemCalls: flag(true, "Whether an ecall is among a result's instructions"),
    deadlockCycles: count(
      10_000_000,
      1000,
      1e9,
      'Cycles without a commit after which the run stops as deadlocked',
    ),
  },
  units: {
    alu: unit(6, 1, true, 'integer arithmetic, logic and branches'),
    multiply: unit(2, 3, true, 'multiplies'),
    divide: {
      ...unit(1, 12, false, 'divides and remainders'),
      usesMultipliers: flag(false, 'Whether they run on the multiply units, in place of their own'),
    },
    address: unit(4, 1, true, 'the addresses of loads and stores'),
    floatAdd: unit(3, 2, true, 'floating-point additions, comparisons, conversions and moves'),
    floatMultiply: {
      ...unit(2, 4, true, 'floating-point multiplies and fused multiply-adds'),
      fusedLatency: count(4, 1, 1000, 'The latency of a fused multiply-add'),
    },
    floatDivide: {
      ...unit(1, 12, false, 'floating-point divides and square roots'),
      rootLatency: count(16, 1, 1000, 'The latency of a square root'),
      usesMultipliers: flag(false, 'Whether they run on the floatMultiply units, in place of their own'),
    },
  },
  lsu: {
    splitStores: flag(true, "Whether a store's address may be generated before its data is ready"),
    schedulerLatency: count(
      0,
      0,
      100,
      'Cycles that loads and stores spend in the address scheduler, which splitStores stands for',
    ),
    violationCheck: choice(
      ['address', 'value', 'overlap'],
      'A load that read before an overlapping store is violated unless a younger store gave it those bytes; only if it has written back another value; or always',
    ),
    forwardLatency: count(
      3,
      1,
      1000,
      'Cycles, in place of l1d.latency, for a load that stores in the queue cover',
    ),
    partialOverlap: choice(
      ['merge', 'wait'],
      'A load that no single store covers either merges bytes, or waits until those stores have reached the cache',
    ),
    forwardUntil: choice(
      ['written', 'sent'],
      'Loads find a committed store in the queue until the L1D has taken it, or only until it is sent there',
    ),
    gateAt: choice(
      ['access', 'issue'],
      'A load or store that must wait for a named store does so after its address is computed, or in the issue queue',
    ),
    holdIssueEntry: flag(false, 'Whether a load or store keeps its issue queue entry until it has its data'),
    replayLatency: count(
      0,
      0,
      100,
      'Cycles that a load loses in trying again, after the L1D has refused it or a store has covered it in part',
    ),
    drainLatency: count(0, 0, 100, 'Cycles from the commit of a store until it may be sent to the L1D'),
    drainWidth: width(2, 'Committed stores sent to the L1D a cycle'),
  },
  speculation: {
    wrongPath: flag(true, 'Whether wrong paths are fetched and executed; if not, fetch waits for the branch'),
    branchResolve: choice(
      ['final', 'eager', 'commit'],
      'A branch redirects fetch only once its operands hold no predicted address or value; as soon as it executes; or only when it is the oldest',
    ),
    onlyIfConsumed: flag(
      true,
      'Whether a wrong address or value needs no squash if no instruction has read the result',
    ),
    realOperandsFirst: flag(
      true,
      'Whether instructions that read a predicted value get only the units that others leave idle',
    ),
    compareLatency: count(0, 0, 100, 'Cycles to compare a value with its prediction'),
    chooser: CHOOSER,
    verify: choice(
      ['write-back', 'speculative', 'commit'],
      'A predicted value is checked once it has been computed without predictions; also against a read at a predicted address; or when it is the oldest',
    ),
    wrongStoreAddress: choice(
      ['conflict', 'squash-all'],
      "A store's wrong predicted address costs a violation of each load that has passed it wrongly, or a squash of all that is younger",
    ),
  },
  targets: TARGET_SETTINGS,
};

type Sections = typeof CORE_SETTINGS;

/** A whole machine, with every setting resolved. */
export type MachineConfig = {
  [K in Exclude<keyof Sections, 'units'>]: ValuesOf<Sections[K]>;
} & MemoryConfig &
  PredictorSelections & {
    units: { [K in keyof Sections['units']]: ValuesOf<Sections['units'][K]> };
    window: Selection;
    lsq: Selection;
    branch: Selection;
    prefetch: Selection;
    recovery: (typeof RECOVERY)['default'];
  };
