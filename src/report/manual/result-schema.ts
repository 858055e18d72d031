/** What each field of a result means. The compiler refuses a field with no meaning here, and a meaning with no field. */
import type { Result } from '../../run/result.js';

/** The key of the words that introduce a group. */
export const ABOUT = Symbol('about');

export interface Group {
  readonly [ABOUT]?: string;
  readonly [field: string]: string | Group;
}

type Meanings<T> = { readonly [ABOUT]?: string } & {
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
    '`cpiStack` is whole cycles by cause. They add up to `cycles`; divide by `instructions` for CPI. `commitSlots` is the counts behind it, with `core.commitWidth` slots to a cycle. [Seeing why](../insight.md#the-cpi-stack) says how a slot is charged.',
  base: 'An instruction committed',
  execute: 'Commit waited for what is no load or store',
  load: "It waited for a load's address, a hit's latency, or room in a queue",
  memory: "It waited for what a load's access took beyond a hit",
  dependence: 'It waited for a load that older stores had held, or made read again',
  store: 'It waited for a store',
  branch: 'The pipeline refilled after a mispredicted branch',
  misspeculation: 'It refilled after a violation or a wrong prediction',
  frontEnd: 'The front end was late for any other reason',
  system: 'An instruction ran alone',
};

const OUTCOMES: Meanings<Result['value']['l1Hits']> = {
  [ABOUT]:
    'The loads that found their line in the L1D or were forwarded, and those whose line was absent or on its way. The rest of the scope is in neither',
  eligible: 'Their share of `eligible`',
  predicted: 'Their share of `predicted`',
  correct: 'Their share of `correct`',
};

const STORAGE_BITS =
  "The predictor's tables, with full tags of a 64-bit PC unless it has `tagBits`, and without what an instruction in flight carries. 0 for an oracle. An unbounded table gives what it holds at the end";

const PREDICTIONS: Meanings<Result['observers'][number]> = {
  [ABOUT]:
    '`observers` is a list, with these fields for each. All are 0 with no predictor. [Results](../results.md#coverage) defines coverage.',
  name: 'Only of an observer: as it was given',
  eligible:
    'Committed instructions in its `scope`, which by default is loads. A load into `x0` has no value to predict',
  predicted: 'Those of which it was confident',
  correct: 'Those of `predicted` that it had right. A link is judged by the data that it gave',
  used: 'Those of `predicted` that the [chooser](../prediction.md#choosing-and-checking) picked. 0 for an observer',
  withheldCorrect:
    'Those for which it had the right candidate and gave no prediction: for want of confidence, or because it was late, had no room or was `conservative`. A predictor that fetches a value only when it is confident, as `dlvp` and `avpp` do, has few or none',
  l1Hits: OUTCOMES,
  l1Misses: OUTCOMES,
  tableReads: 'Look-ups, one for each table, wrong paths included',
  tableWrites: 'Updates, likewise',
  events:
    "Counts of its own by name, wrong paths included; see [each predictor](../prediction.md#events), or [a plug-in's](../plugins.md#statistics)",
  storageBits: STORAGE_BITS,
};

const BY_ADDRESS: Meanings<Result['valueByAddress']['right']> = {
  [ABOUT]: 'The value or link was right, was wrong, or was not given',
  right: 'The address was right',
  wrong: 'The address was wrong',
  none: 'No address was given',
};

const CACHE: Meanings<Result['caches']['l1d']> = {
  accesses: 'Demand accesses',
  misses: 'Those that started a fill. One that joins a fill under way is no miss',
  prefetches: "Prefetches that started a fill, a value predictor's among them",
  writebacks: 'Dirty lines that it wrote back',
};

const TLB: Meanings<Result['tlbs']['dtlb']> = { accesses: 'Look-ups', misses: 'Those that found no entry' };

const DEPENDENCE: Meanings<Result['dependence']> = {
  [ABOUT]:
    "Both kinds of cycles are the loads' own delays. They overlap each other and useful work, so they are not cycles of the run.",
  violations:
    'Committed loads that an older store found to have read too early, at their true addresses. A load counts once, however often it was refetched or reissued',
  violationCycles: "Summed over them: cycles from the first violation to the load's last read",
  falseDependences:
    "Committed loads that the predictor's gate still held in a cycle when every store that they read had issued",
  falseDependenceCycles: 'Summed over them: those cycles, and their `wakeUpCycles`',
  wakeUpCycles:
    'In a split or distributed window: cycles that committed loads waited, once all older stores had issued, to be sure of it. That alone makes a false dependence only of a load that matches no store',
  predictedDependent:
    'Committed loads that were told to wait for a store in flight, or for all, whether or not that held them',
  predictedIndependent: 'The other committed loads',
  bypasses: "Committed loads whose consumers were given a store's data",
  wrongBypasses: 'Those whose own read then differed',
  tableReads: "Look-ups of the predictor's tables, one for each table, wrong paths included",
  tableWrites: 'Updates, likewise. Clearing is not counted',
  events: "A [plug-in's](../plugins.md#statistics) own counts by name, wrong paths included",
  storageBits: STORAGE_BITS,
};

const DISTANCE = 'Loads by how many stores back their nearest match is';

const ALIASING: Meanings<Result['aliasing']> = {
  [ABOUT]:
    'It describes the program. A load **matches** each older store that shares a byte with it and had not committed when the load was first dispatched, so the counts grow with the window. They also depend on how full the predictor lets it get, by tens of percent in a large one: measure them under `oracle`.',
  dynamic: { none: 'Committed loads with no match', one: 'With one', many: 'With two or more' },
  static: {
    none: 'Load PCs whose every instance had no match',
    one: 'Whose every instance had one',
    many: 'Whose every instance had two or more',
    noneOrOne: 'Whose instances were of just those two kinds',
    noneOrMany: 'Whose instances were of just those two kinds',
    oneOrMany: 'Whose instances were of just those two kinds',
    any: 'Whose instances were of all three',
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

export const RESULT_SCHEMA: Meanings<Omit<Result, Opaque>> & Record<Opaque, string> = {
  format: 'The version of this layout: 1',
  program: "The program's name",
  args: 'Its arguments',
  from: "The symbol that it was fast-forwarded to, or null. After [`--restore`](../checkpoints.md), the checkpoint's",
  skip: "Instructions that were fast-forwarded from there, a checkpoint's included",
  warmup: 'Instructions that were then simulated without counting',
  limit: 'The most instructions to measure, or null',
  config: 'The whole machine, with every [setting](settings.md). Saved as JSON, it is a machine file',
  exitCode: "The guest's status; 0 at the limit; 128 plus the signal after a fault",
  marked: "Whether the guest's markers moved either end of the measurement",
  dumps:
    'For each dump that the guest asked for, all the counts since the reset before it. They have `commitSlots`, and no `cpiStack`',
  instructions: 'Committed. They include no-ops, and system calls unless `core.countSystemCalls` is off',
  uncountedCalls:
    'The system calls that `instructions` leaves out for that reason. `skip`, `warmup` and `limit` always count them',
  loads: 'Committed. Atomics are neither loads nor stores',
  stores: 'Committed. Atomics are neither loads nor stores',
  cycles: 'From the first fetch, or the end of the warm-up, to the last commit',
  ipc: '`instructions` over `cycles`',
  forwardedLoads: 'Committed loads that took at least a byte from the store queue',
  issued: 'Issues to a functional unit, with wrong paths, squashed work and reissues',
  overlap:
    'Committed loads by a letter for each observer, in order: `r` for right, `w` for wrong, `n` for none. So `overlap.rn` is the loads that the first of two had right while the second said nothing',
  profile: "Only with `--profile`: [each load's share](../insight.md#the-costliest-loads) of these counts",
  fault: {
    [ABOUT]: 'It is null unless a fault ended the guest.',
    pc: 'In hexadecimal',
    function: 'As `name+0x1c`; null if the program has no symbol there',
    instruction: 'Its disassembly; null if nothing could be fetched',
    cause: 'In words',
  },
  cpiStack: CAUSES,
  commitSlots: CAUSES,
  branches: {
    committed: 'Conditional branches and jumps',
    mispredicted:
      'Those after which fetch first went the wrong way. A wait for decode after a BTB miss is not one',
    falseRedirects:
      'Times that a branch on the correct path, fed a stale or wrongly predicted value, sent fetch off it',
  },
  wrongPath: {
    [ABOUT]: "Work off the correct path. Correct instructions that a load's squash removes are not among it.",
    fetched: 'Fetches',
    executed: 'Issues',
    loads: "Loads' accesses",
  },
  anyPath: {
    [ABOUT]: "These include wrong paths and squashed work, as gem5's counts do.",
    redirects: 'Times that a branch redirected fetch as it executed',
    violations: 'Times that a store found a load had read too early',
    forwardedLoads: "Times that a load read the store queue's data",
  },
  loadWaits: {
    [ABOUT]:
      "Cycles, summed over committed loads. They overlap other loads' waits, and start afresh at a refetch.",
    address: 'From dispatch to the address that it used last',
    disambiguation: 'From then until no older store held it or made it read again',
    memory: 'From then to its data, with waits for a port, the TLB or an MSHR',
  },
  dependence: DEPENDENCE,
  aliasing: ALIASING,
  arb: {
    [ABOUT]:
      'These are 0 without an ARB. They include wrong paths, and the summary gives them per 1000 committed loads.',
    bankConflicts: 'Times that a bank of the flat or global ARB turned a reference away for a cycle',
    localBankConflicts: 'The same, of a local ARB. The summary leaves these out',
    overflowSquashes: 'Squashes that freed a row',
    overflowStalls: 'References that had to wait for one',
    subWordSquashes: 'Squashes of a partial store, under `lsq.subWord = words`',
  },
  messages: {
    [ABOUT]:
      'These are 0 without a distributed window. They include wrong paths, and the summary gives them per 1000 committed loads.',
    registration: 'One for each load that waits for all older stores',
    wakeUp: 'The same, but a load that is squashed first may get none',
    storeCompletion:
      'One for each store. The summary leaves these out, as Roesner et al. do, since commit needs them anyway',
    allStoresCompleted: 'One for each block that has committed',
  },
  address: PREDICTIONS,
  value: PREDICTIONS,
  renaming: PREDICTIONS,
  observers: PREDICTIONS,
  valueByAddress: {
    [ABOUT]: 'Committed loads by the value or link that they were given, and then by the address.',
    right: BY_ADDRESS,
    wrong: BY_ADDRESS,
    none: BY_ADDRESS,
  },
  recovery: {
    squashes:
      'Squashes on the correct path for a wrong dependence, address, value, link or bypass; not those for branches, or those that `arb` counts',
    reissued:
      "Times that a correct-path instruction, a load's access or a store's data was done again under `reissue`",
    wrongGuesses:
      'Times on the correct path that a violation, or a wrong address, value, link or bypass, was found and repaired. `reissued` over this is the reissues for each',
    issuedAgain:
      'Times that an instruction, on any path, was sent back to its functional unit: the part of `issued` that is the overhead of reissue, but for those squashed first',
  },
  caches: { [ABOUT]: 'These include wrong paths.', l1i: CACHE, l1d: CACHE, l2: CACHE, l3: CACHE },
  tlbs: { itlb: TLB, dtlb: TLB, l2tlb: TLB },
  host: {
    [ABOUT]: 'These alone differ from run to run. For `run`, neither includes `--skip`.',
    seconds: 'Wall time of the simulation with its warm-up',
    mips: 'Millions of committed instructions a second',
  },
};
