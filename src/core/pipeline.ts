import { build } from '../base/setting.js';
import type { Emulator } from '../isa/emulator.js';
import type { CommittedMemory } from '../mem/committed-memory.js';
import { Hierarchy } from '../mem/hierarchy.js';
import type { BranchPredictor } from '../predict/branch/contracts.js';
import { BRANCH_PREDICTORS } from '../predict/branch/registry.js';
import { Chooser, type LoadPredictors } from '../predict/chooser.js';
import type { OracleContext } from '../predict/contracts.js';
import { LoadQueue } from './lsu/load-queue.js';
import { StoreQueue } from './lsu/store-queue.js';
import { TraceOracle } from './oracle.js';
import type { MachineConfig } from './settings.js';
import { Clock } from './state/clock.js';
import { Counts } from './state/counts.js';
import { RegisterFiles } from './state/registers.js';
import { Scheduler } from './state/scheduler.js';
import { RUN_AHEAD_SLOTS, Trace } from './state/trace.js';
import { type Uop, Window } from './state/window.js';

export type PredictorFactory = (context: OracleContext) => LoadPredictors;

/** The state that the stages share. */
export class Pipeline {
  readonly clock = new Clock();
  readonly counts = new Counts();
  readonly registers: RegisterFiles;
  /** The core's `fcsr`, for the rounding mode, which only an instruction that runs alone can change. */
  readonly floatStatus = new Int32Array(1);
  readonly window: Window;
  readonly scheduler: Scheduler;
  readonly loads: LoadQueue;
  readonly stores: StoreQueue;
  readonly hierarchy: Hierarchy;
  readonly memory: CommittedMemory;
  readonly trace: Trace;
  readonly oracle: TraceOracle;
  readonly branches: BranchPredictor;
  readonly chooser: Chooser;

  /** Cycles from fetch to decode, and the instructions that may be between each pair of stages. */
  readonly fetchDepth: number;
  readonly fetchedCapacity: number;
  readonly decodedCapacity: number;
  readonly renamedCapacity: number;
  readonly reissues: boolean;
  /** Whether a finished result can change. If not, no doubt is kept and nothing is reviewed. */
  readonly tracksDoubt: boolean;
  private readonly writebackToCommit: number;
  /** While a squash unwinds, rename waits until this cycle. */
  unwoundAt = 0;

  constructor(
    readonly config: MachineConfig,
    readonly emulator: Emulator,
    createPredictors: PredictorFactory,
  ) {
    const { core, lsu } = config;
    this.fetchDepth = core.fetchToDecode + config.l1i.latency - 1;
    this.fetchedCapacity = core.fetchQueueEntries + core.fetchWidth * (this.fetchDepth - 1);
    this.decodedCapacity = core.decodeWidth * core.decodeToRename;
    this.renamedCapacity = core.renameWidth * core.renameToDispatch;
    this.writebackToCommit = core.writebackToCommit;

    this.registers = new RegisterFiles(core.intRegisters, core.floatRegisters);
    this.adoptState();
    const inFlight = this.fetchedCapacity + this.decodedCapacity + core.robEntries;
    this.window = new Window(inFlight + RUN_AHEAD_SLOTS, emulator.code.nowhere, this.registers.zero);
    const { uops } = this.window;
    this.scheduler = new Scheduler(this.window, core.issueQueueEntries, lsu.splitStores);
    this.loads = new LoadQueue(core.loadQueueEntries, uops[0]);
    this.stores = new StoreQueue(core.storeQueueEntries, lsu.partialOverlap === 'merge', uops[0]);
    this.hierarchy = new Hierarchy(config);
    this.memory = emulator.memory.forkCommitted(uops.length);

    this.trace = new Trace(emulator, this.window);
    const oracle = new TraceOracle(this.window, this.loads, this.stores);
    this.oracle = oracle;
    this.branches = build(BRANCH_PREDICTORS, config.branch, {
      slots: uops.length,
      targets: config.targets,
      foresee: (branch) => oracle.foresee(branch),
    });
    const [loadSlots, storeSlots] = [this.loads.entries.length, this.stores.entries.length];
    this.chooser = new Chooser(createPredictors({ loadSlots, storeSlots, clock: this.clock, oracle }));
    this.reissues = config.recovery === 'reissue';
    this.tracksDoubt = this.reissues || this.chooser.makesGuesses;
  }

  /** Takes on the emulator's registers. Nothing may be in flight. */
  adoptState(): void {
    this.registers.copyFrom(this.emulator.registers);
    this.floatStatus[0] = this.emulator.fcsr;
  }

  markDone(uop: Uop, cycle: number): void {
    uop.isDone = true;
    uop.stageAt = cycle + this.writebackToCommit;
  }
}
