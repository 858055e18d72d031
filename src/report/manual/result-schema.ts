/** What each field of a result means. The compiler refuses a field with no meaning here, and a meaning with no field. */
import type { Result } from '../../run/result.js';

/** The key of the words that introduce a group. */
export const ABOUT = Symbol('about');

export interface Group {
  readonly [ABOUT]?: string;
  readonly [field: string]: string | Group;
}

export type Meanings<T> = { readonly [ABOUT]?: string } & {
  readonly [K in keyof T]-?: MeaningOf<NonNullable<T[K]>>;
};

/** A list has the fields of its items. A table whose keys are not fixed has one meaning. */
type MeaningOf<T> = [T] extends [readonly (infer Item)[]]
  ? MeaningOf<Item>
  : [T] extends [object]
    ? string extends keyof T
      ? string
      : Meanings<T>
    : string;

/** Their insides are defined elsewhere. */
type Opaque = 'config' | 'dumps' | 'profile';

const CAUSES: Meanings<Result['cpiStack']> = {
  [ABOUT]:
    '`cpiStack` divides the cycles of the run among the causes below, so its fields add up exactly to `cycles`. Divide one by `instructions` to get its part of the CPI. It is made in proportion to `commitSlots`, which counts `core.commitWidth` slots in each cycle. Those add up only to within one cycle, because a measurement can start or end in the middle of one. [Seeing why](../insight.md#the-cpi-stack) explains how to read the stack. With `core.squashStopsCommit`, the time for which a squash holds up commit is charged to the cause of that squash.',
  base: 'An instruction committed',
  execute:
    'Commit waited for an instruction other than a load or store, which was waiting for its operands, a functional unit, its own latency or room in a queue',
  load: 'Commit waited for a load, which was waiting for its address, the latency of a cache hit or room in a queue',
  memory:
    'Commit waited for a load that took longer than a cache hit. This covers cache and TLB misses, and waits for a port or an MSHR',
  dependence: 'Commit waited for a load that older stores had held back, or had forced to read again',
  store:
    "Commit waited for a store, which was waiting for its address, its data, the TLB or room in a queue. A store's cache miss shows here once the store queue is full",
  branch:
    "The pipeline was refilling after a mispredicted branch. This includes an L1I miss at the branch's target",
  misspeculation:
    'The pipeline was refilling after a violation, a wrong data prediction, an overflow of the ARB, or a branch that a wrong value sent the wrong way',
  frontEnd:
    'The next instruction reached dispatch too late for another reason: a miss in the L1I, ITLB or BTB, or too little fetch, decode or rename width',
  system:
    'An instruction that runs alone was waiting for older stores, or the pipeline was refilling after it. These are system calls, fences, CSR accesses, atomics, stores to a device and faults',
};

const STALLS: Meanings<Result['stalls']> = {
  [ABOUT]:
    'These are the cycles in which rename or dispatch had an instruction ready, on any path, and stopped because a structure was full. Older instructions may have passed in the same cycle. A cycle counts for one structure at most, so the fields add up to no more than `cycles`. If both stages lack room, dispatch is charged, since it has the older instruction. If that instruction lacks several things, the first of `rob`, `issueQueue`, `registers` and its own queue is charged. Waits for anything but room are left out, such as those for a squash to unwind or for a store address under `lsq = store-queue`. With `core.allocateAt = rename`, a structure is full for as long as rename believes so. [Seeing why](../insight.md#full-structures) explains how to read them.',
  rob: 'The reorder buffer was full, or every unit of a split or distributed window was taken',
  issueQueue: 'The issue queue was full',
  loadQueue:
    'A load found no entry in the load queue, or no stage in the ARB. With `core.allocateAt = rename`, full load and store queues together stop every instruction, which counts here unless it is a store',
  storeQueue: 'A store found no entry in the store queue, or no stage in the ARB',
  registers: 'No physical register was free in the integer or floating-point file that the result needed',
};

const OUTCOMES: Meanings<Result['value']['l1Hits']> = {
  [ABOUT]:
    '`l1Hits` covers the loads that found their line in the L1D or took their data from a store. `l1Misses` covers those whose line was absent or still on its way. Instructions other than loads are in neither',
  eligible: 'Their share of `eligible`',
  predicted: 'Their share of `predicted`',
  correct: 'Their share of `correct`',
};

const STORAGE_BITS =
  "The size of the predictor's tables in bits. A tag is counted as a full tag of a 64-bit PC, unless the predictor has `tagBits`. State that travels with an instruction in flight is not counted. An oracle reports 0, and an unbounded table reports what it holds at the end";

const PREDICTIONS: Meanings<Result['observers'][number]> = {
  [ABOUT]:
    'Each data predictor has these fields, and they are all 0 if there is no predictor of that kind. `observers` is a list with one entry for each observer. [Results](../results.md#coverage) defines coverage and accuracy.',
  name: 'The name of an observer, as it was given. Other predictors lack this field',
  eligible:
    "Committed instructions within the predictor's `scope`, which by default is loads. A load into `x0` has no value to predict",
  predicted: 'The eligible instructions for which it made a confident prediction',
  correct: 'The predictions that were right. A link to a store is judged by the data that it supplied',
  used: 'The predictions that the [chooser](../prediction.md#choosing-and-checking) picked. This is 0 for an observer',
  withheldCorrect:
    'The eligible instructions for which it had the right answer but made no prediction. It may have lacked confidence, been late, had no room or been `conservative`. `dlvp` and `avpp` fetch a value only when they are confident, so they have few or none',
  l1Hits: OUTCOMES,
  l1Misses: OUTCOMES,
  tableReads: 'Look-ups, counted once for each table. Wrong paths are included',
  tableWrites: 'Updates, counted in the same way',
  events:
    'Counts that the predictor keeps for itself, by name. Wrong paths are included. See those of [the built-in predictors](../prediction.md#events) and of [plug-ins](../plugins.md#statistics)',
  storageBits: STORAGE_BITS,
};

const BY_ADDRESS: Meanings<Result['valueByAddress']['right']> = {
  [ABOUT]: 'The predicted value or link was right, was wrong, or was not given',
  right: 'The predicted address was right',
  wrong: 'The predicted address was wrong',
  none: 'No predicted address was given',
};

const CACHE: Meanings<Result['caches']['l1d']> = {
  accesses: 'Demand accesses, which leave out prefetches',
  misses: 'The accesses that started a fill. An access that joins a fill under way is not a miss',
  prefetches:
    "Prefetches that started a fill, including a load predictor's, and those that passed through on their way to a cache above",
  usefulPrefetches:
    'Lines that were prefetched into this cache, and whose first demand access took no longer than a hit',
  latePrefetches: 'Those whose first demand access had to wait, because the line was still on its way',
  uselessPrefetches: 'Those that were evicted before any demand access',
  writebacks: 'Dirty lines that the cache wrote back',
};

const TLB: Meanings<Result['tlbs']['dtlb']> = {
  accesses: 'Look-ups',
  misses: 'The look-ups that found no entry',
};

const DEPENDENCE: Meanings<Result['dependence']> = {
  [ABOUT]:
    'The cycles here are delays of single loads. They overlap each other and useful work, so they do not say how much longer the run took.',
  violations:
    'Committed loads that read their true address before an older store had written it. A load counts once, however often it was fetched or issued again',
  violationCycles: "The cycles from a load's first violation to its last read, summed over those loads",
  falseDependences:
    'Committed loads that the predictor still held back in a cycle when every store that they read from had issued',
  falseDependenceCycles:
    'The cycles for which those loads were needlessly held, including their `wakeUpCycles`',
  wakeUpCycles:
    'In a split or distributed window, a load takes time to learn that all older stores have issued. These are the cycles that committed loads spent so. Such a wait is by itself a false dependence only if the load matches no store',
  predictedDependent:
    'Committed loads that were told to wait for a store in flight, or for all stores, whether or not that delayed them',
  predictedIndependent: 'The other committed loads',
  bypasses: "Committed loads whose consumers were given a store's data as a prediction",
  wrongBypasses: 'The bypassed loads that then read a different value',
  tableReads: "Look-ups of the predictor's tables, counted once for each table. Wrong paths are included",
  tableWrites: 'Updates, counted in the same way. Clearing a table is not counted',
  events:
    'Counts that a [plug-in](../plugins.md#statistics) keeps for itself, by name. Wrong paths are included',
  storageBits: STORAGE_BITS,
};

const DISTANCE = 'Loads whose nearest match is this many stores back';
const TWO_KINDS = 'Load PCs whose instances were of just the two kinds in the name';

const ALIASING: Meanings<Result['aliasing']> = {
  [ABOUT]:
    "These counts describe how the program's loads overlap its stores. A load **matches** an older store if they share a byte and the store had not committed when the load was first dispatched. The counts therefore grow with the window. They also depend on how full the dependence predictor lets the window get, by tens of percent in a large one, so measure them with `dependence = oracle`.",
  dynamic: {
    none: 'Committed loads with no match',
    one: 'Committed loads with one match',
    many: 'Committed loads with two or more matches',
  },
  static: {
    none: 'Load PCs that never had a match',
    one: 'Load PCs that always had one match',
    many: 'Load PCs that always had two or more matches',
    noneOrOne: TWO_KINDS,
    noneOrMany: TWO_KINDS,
    oneOrMany: TWO_KINDS,
    any: 'Load PCs whose instances were of all three kinds',
  },
  distance: {
    1: DISTANCE,
    2: DISTANCE,
    '3-4': DISTANCE,
    '5-8': DISTANCE,
    '9-16': DISTANCE,
    '17-32': DISTANCE,
    '33-64': DISTANCE,
    '65-128': DISTANCE,
    '129+': DISTANCE,
  },
};

const ACCESSES = 'Committed loads and stores. An atomic instruction counts as neither';

export const RESULT_SCHEMA: Meanings<Omit<Result, Opaque>> & Record<Opaque, string> = {
  format: 'The version of this layout, which is 1',
  program: "The program's name",
  args: "The program's arguments",
  from: "The symbol to which the program was fast-forwarded, or null. After [`--restore`](../checkpoints.md), it is the checkpoint's symbol",
  skip: 'The instructions that were fast-forwarded from there, including those before a checkpoint',
  prewarm:
    'The instructions at the end of the fast-forward that warmed the machine with no pipeline. With 0, the core started cold',
  warmup: 'The instructions that were then simulated without being counted',
  limit: 'The largest number of instructions to measure, or null',
  config:
    'The whole machine, with every [setting](settings.md). If you save it as JSON, you can use it as a machine file',
  exitCode:
    "The guest's exit status. It is 0 if the run ended at the limit, and 128 plus the signal's number after a fault",
  marked: "Whether the guest's m5 markers moved either end of the measurement",
  dumps:
    'A list with an entry for each dump that the guest asked for. An entry has all the counts since the reset before it, with `commitSlots` but without `cpiStack`',
  instructions:
    'Committed instructions. They include no-ops, and also system calls unless `core.countSystemCalls` is off',
  uncountedCalls:
    'The system calls that `instructions` leaves out because that setting is off. `skip`, `warmup` and `limit` always count them',
  loads: ACCESSES,
  stores: ACCESSES,
  cycles: 'The cycles from the first fetch, or from the end of the warm-up, to the last commit',
  ipc: '`instructions` divided by `cycles`',
  forwardedLoads: 'Committed loads that took at least one byte from the store queue',
  issued:
    'Times that an instruction was issued to a functional unit. Wrong paths, squashed work and reissues are included',
  overlap:
    'Committed loads, grouped by how the observers did on them. A key has one letter for each observer: `r` for right, `w` for wrong and `n` for no prediction. So `overlap.rn` counts the loads that the first of two observers had right and the second did not predict',
  profile:
    "[Each load's share](#profileloads) of these counts, and [each function's](#profilefunctions). It is present only with `--profile`",
  fault: {
    [ABOUT]: 'This is null unless a fault ended the guest.',
    pc: 'The address of the instruction that faulted, in hexadecimal',
    function: 'Its place, in the form `name+0x1c`, or null if the program has no symbol there',
    instruction: 'Its disassembly, or null if it could not be fetched',
    cause: 'What went wrong, in words',
  },
  cpiStack: CAUSES,
  commitSlots: CAUSES,
  stalls: STALLS,
  branches: {
    committed: 'Committed conditional branches and jumps',
    mispredicted:
      'The committed branches after which fetch first went the wrong way. Waiting for decode after a BTB miss is not a misprediction',
    falseRedirects:
      'Times that a branch on the correct path sent fetch off that path, because its operand was stale or wrongly predicted',
  },
  wrongPath: {
    [ABOUT]:
      "These count work that was off the correct path. They leave out correct instructions that a load's squash removed.",
    fetched: 'Instructions fetched',
    executed: 'Instructions issued',
    loads: 'Accesses made by loads',
  },
  anyPath: {
    [ABOUT]: "These include wrong paths and squashed work, as gem5's counts do.",
    redirects: 'Times that a branch redirected fetch when it executed',
    violations: 'Times that a store found that a load had read too early',
    forwardedLoads: 'Times that a load read data from the store queue',
  },
  loadWaits: {
    [ABOUT]:
      'These are cycles, summed over committed loads. The waits of different loads overlap. If a load is fetched again, only its last fetch counts.',
    address: 'The cycles from dispatch until the load had the address that it finally used',
    disambiguation: 'The cycles from then until no older store held it back or made it read again',
    memory: 'The cycles from then until it had its data, including waits for a port, the TLB or an MSHR',
  },
  dependence: DEPENDENCE,
  aliasing: ALIASING,
  arb: {
    [ABOUT]:
      'These are 0 unless the machine has an address resolution buffer (ARB). They include wrong paths. The summary shows them per 1000 committed loads.',
    bankConflicts: 'Times that a bank of the flat or global ARB turned a load or store away for a cycle',
    localBankConflicts: 'Times that a bank of a local ARB did so. The summary leaves these out',
    overflowSquashes: 'Squashes that were made to free a row',
    overflowStalls: 'Loads and stores that had to wait for a free row',
    subWordSquashes: 'Times that a store to part of a word was squashed, under `lsq.subWord = words`',
  },
  messages: {
    [ABOUT]:
      'These are 0 unless the window is distributed. They include wrong paths. The summary shows them per 1000 committed loads.',
    registration: 'One message is sent for each load that waits for all older stores',
    wakeUp: 'One is sent to wake each such load, although a load that is squashed first may get none',
    storeCompletion:
      'One is sent for each store. The summary leaves these out, as Roesner et al. do, because commit needs them anyway',
    allStoresCompleted: 'One is sent for each block that has committed',
  },
  address: PREDICTIONS,
  value: PREDICTIONS,
  renaming: PREDICTIONS,
  observers: PREDICTIONS,
  valueByAddress: {
    [ABOUT]:
      'These count committed loads, first by the value or link that they were given and then by the address. For example, `wrong.right` counts the loads that were given a wrong value and the right address.',
    right: BY_ADDRESS,
    wrong: BY_ADDRESS,
    none: BY_ADDRESS,
  },
  recovery: {
    squashes:
      'Squashes on the correct path that repaired a violation, or a wrong address, value, link or bypass. Squashes for branches, and those that `arb` counts, are left out',
    reissued:
      "Times that an instruction, a load's access or a store's data on the correct path was done again under `reissue`",
    wrongGuesses:
      'Times that a violation, or a wrong address, value, link or bypass, was found and repaired on the correct path. Divide `reissued` by this to get the reissues for each misprediction',
    issuedAgain:
      'Times that an instruction on any path was sent back to its functional unit. This is the part of `issued` that reissue adds, except that some are squashed before they issue again',
  },
  caches: {
    [ABOUT]:
      'These include wrong paths. A prefetched line is useful, late or useless at most once, in the highest cache to which a prefetch brought it. A write-back is not a demand access. An outcome is counted when it happens, so a line that is still unused at the end has none, and one that was prefetched in the warm-up may have one.',
    l1i: CACHE,
    l1d: CACHE,
    l2: CACHE,
    l3: CACHE,
  },
  tlbs: { itlb: TLB, dtlb: TLB, l2tlb: TLB },
  seesFuture:
    'Whether any part of `config` is an oracle. That part may be a predictor, a component of a hybrid, a kind of confidence or an observer. Unless it is only an observer, the result is a bound that no hardware reaches',
  host: {
    [ABOUT]:
      'These are the only fields that can differ between two runs of the same simulation. For `run`, the time and the rate leave out `--skip`.',
    seconds: 'The wall time of the simulation, including its warm-up',
    mips: 'Millions of instructions committed in each second',
    engine:
      'What ran the core: `webassembly`, or `javascript` if the run was short or could not be compiled. `exec` has no core, and lacks this field',
  },
};
