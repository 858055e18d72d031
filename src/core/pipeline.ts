import { bound } from '../base/compilable.js';
import { isWithin } from '../base/position.js';
import { build } from '../base/setting.js';
import { Kind } from '../isa/definition.js';
import type { Emulator } from '../isa/emulator.js';
import type { CommittedMemory } from '../mem/committed-memory.js';
import { Hierarchy } from '../mem/hierarchy.js';
import type { BranchPredictor } from '../predict/branch/contracts.js';
import { BRANCH_PREDICTORS } from '../predict/branch/registry.js';
import type { DependencePredictor } from '../predict/contracts.js';
import type { Oracle } from '../predict/oracle/contract.js';
import { buildPredictor } from '../predict/oracle/declaration.js';
import type { LoadPredictors, PredictorHost } from '../predict/registry.js';
import { RUN_AHEAD_SLOTS, Trace } from './check/trace.js';
import { LoadState } from './lsu/entries.js';
import { Gatekeeper } from './lsu/gatekeeper.js';
import { LoadHistory } from './lsu/load-history.js';
import { LoadQueue } from './lsu/load-queue.js';
import type { LoadStoreOrganisation } from './lsu/organisations/contract.js';
import { LOAD_STORE_ORGANISATIONS } from './lsu/organisations/registry.js';
import { StoreQueue } from './lsu/store-queue.js';
import { RobWalker } from './recovery/rob-walker.js';
import type { MachineConfig } from './settings.js';
import { DataPredictors } from './speculation/data-predictors.js';
import { EarlyPort } from './speculation/early-cache.js';
import { TraceOracle } from './speculation/oracle.js';
import { PathReporter } from './speculation/path-reporter.js';
import { Credits } from './stages/back-pressure/credits.js';
import { SkidBuffer } from './stages/back-pressure/skid-buffer.js';
import { Clock } from './state/clock.js';
import { RegisterFiles, Speculation } from './state/registers.js';
import { Scheduler } from './state/scheduler.js';
import { Execution, type Uop, Window } from './state/window.js';
import { Counts } from './stats/counts.js';
import { StallAccounting } from './stats/stall-accounting.js';
import type { Watcher } from './watch/contract.js';
import type { WindowOrganisation } from './window/contract.js';
import { WINDOW_ORGANISATIONS } from './window/registry.js';

export type PredictorFactory = (host: PredictorHost, oracle: Oracle) => LoadPredictors;

/** The state that the stages share. */
export class Pipeline {
  readonly clock = new Clock();
  readonly counts = new Counts();
  readonly registers: RegisterFiles;
  /** The core's `fcsr`, for the rounding mode, which only an instruction that runs alone can change. */
  readonly floatStatus = new Int32Array(1);
  readonly window: Window;
  readonly robWalker: RobWalker;
  readonly stalls: StallAccounting;
  /** They stay empty unless `hasSkidBuffers`. */
  readonly decodeInput: SkidBuffer;
  readonly renameInput: SkidBuffer;
  readonly credits: Credits;
  readonly scheduler: Scheduler;
  readonly loads: LoadQueue;
  readonly stores: StoreQueue;
  readonly history: LoadHistory;
  readonly hierarchy: Hierarchy;
  readonly memory: CommittedMemory;
  readonly trace: Trace;
  readonly oracle: TraceOracle;
  readonly branches: BranchPredictor;
  readonly dataPredictors: DataPredictors;
  readonly earlyPort: EarlyPort;
  readonly phantomPorts: EarlyPort[] = [];
  readonly dependence: DependencePredictor;
  /** As `LoadPredictors` has it. */
  readonly plugin: string | undefined;
  readonly path: PathReporter;
  readonly gates = new Gatekeeper(this);
  readonly organisation: WindowOrganisation;
  readonly lsq: LoadStoreOrganisation;
  /** It may be set until the core runs. */
  watcher: Watcher | undefined = undefined;

  /** Cycles from fetch to decode, and the instructions that may be between each pair of stages. */
  readonly fetchDepth: number;
  readonly fetchedCapacity: number;
  readonly decodedCapacity: number;
  readonly renamedCapacity: number;
  readonly hasSkidBuffers: boolean;
  readonly gatesIssue: boolean;
  readonly holdsIssueEntries: boolean;
  readonly reissues: boolean;
  /** Whether a finished result can change. If not, no speculation is kept and nothing is reviewed. */
  readonly tracksSpeculation: boolean;
  private readonly writebackToCommit: number;

  constructor(
    readonly config: MachineConfig,
    readonly emulator: Emulator,
    createPredictors: PredictorFactory,
  ) {
    const { core, lsu } = config;
    this.fetchDepth = core.fetchToDecode + config.l1i.latency - 1;
    this.fetchedCapacity = core.fetchQueueEntries + core.fetchWidth * (this.fetchDepth - 1);
    this.hasSkidBuffers = core.backPressure === 'skid-buffers';
    // What a stage receives in the cycle of its stall, and in the next.
    const skid = this.hasSkidBuffers ? 2 * core.decodeWidth : 0;
    this.decodedCapacity = core.decodeWidth * core.decodeToRename + skid;
    this.renamedCapacity = core.renameWidth * core.renameToDispatch;
    this.writebackToCommit = core.writebackToCommit;
    this.gatesIssue = lsu.gateAt === 'issue';
    this.holdsIssueEntries = lsu.holdIssueEntry;

    this.registers = new RegisterFiles(core.intRegisters, core.floatRegisters);
    this.adoptState();
    const inFlight = this.fetchedCapacity + skid + this.decodedCapacity + core.robEntries;
    this.window = new Window(inFlight + RUN_AHEAD_SLOTS, emulator.code.nowhere, this.registers.zero);
    const { uops } = this.window;
    this.robWalker = new RobWalker(this.window, core);
    this.stalls = new StallAccounting(this);
    this.decodeInput = new SkidBuffer(this.window);
    this.renameInput = new SkidBuffer(this.window);
    this.credits = new Credits(this);
    this.scheduler = new Scheduler(this.window, core.issueQueueEntries, lsu.splitStores);
    this.stores = new StoreQueue(core.storeQueueEntries, lsu, uops[0]);
    this.loads = new LoadQueue(core.loadQueueEntries, lsu.violationCheck === 'overlap', uops[0], this.stores);
    this.history = new LoadHistory(this.stores);
    this.organisation = build(WINDOW_ORGANISATIONS, config.window, this);
    this.lsq = build(LOAD_STORE_ORGANISATIONS, config.lsq, this);
    this.hierarchy = new Hierarchy(config);
    this.memory = emulator.memory.forkCommitted(uops.length);

    this.trace = new Trace(emulator, this.window);
    const oracle = new TraceOracle(this);
    this.oracle = oracle;
    this.reissues = config.recovery === 'reissue';
    const branchContext = { slots: uops.length, targets: config.targets, reissues: this.reissues };
    this.branches = buildPredictor(BRANCH_PREDICTORS, config.branch, branchContext, oracle);
    this.earlyPort = new EarlyPort(this, false);
    const predictors = createPredictors(this.predictorHost(), oracle);
    const { dependence } = predictors;
    this.dataPredictors = new DataPredictors(this, predictors);
    this.dependence = dependence;
    this.plugin = predictors.plugin;
    this.path = new PathReporter(dependence);
    this.hierarchy.l1i.onReplace = bound(dependence.replaceCodeLine, dependence);
    this.tracksSpeculation = this.reissues || this.dataPredictors.areAny || dependence.bypasses === true;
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

  /** A load or store that has kept its issue queue entry now has its data. It may still have to issue, or issue again. */
  releaseHeldEntry(uop: Uop): void {
    if (
      uop.execution !== Execution.Waiting &&
      !(this.reissues && uop.operandSpeculation() !== Speculation.None)
    )
      this.scheduler.releaseEntry(uop);
  }

  /** Whether an instruction that has issued is to keep its issue queue entry until `releaseHeldEntry`. */
  awaitsData(uop: Uop): boolean {
    const { kind } = uop.instruction;
    if (kind === Kind.Load) return this.loads.of(uop).state !== LoadState.Loaded;
    return kind === Kind.Store && !this.stores.of(uop).hasIssued;
  }

  /** Lets a parked load or store look again. So it does no harm to wake a slot that has changed hands. */
  wake(slot: number): void {
    const { window } = this;
    const uop = window.uops[slot];
    const { kind } = uop.instruction;
    if (kind !== Kind.Load && kind !== Kind.Store) return;
    if (!isWithin(uop.position, window.committed, window.dispatched)) return;
    if (this.gatesIssue && uop.execution === Execution.Waiting && uop.pendingSources === 0)
      this.scheduler.ready.add(uop);
    this.scheduler.accesses.add(uop);
    if (kind === Kind.Load && this.loads.of(uop).state === LoadState.Waiting)
      this.loads.of(uop).endHold(this.clock.now);
  }

  private predictorHost(): PredictorHost {
    const { loads, stores } = this;
    const toRename = this.fetchDepth + this.config.core.decodeToRename;
    return {
      loadSlots: loads.entries.length,
      storeSlots: stores.slots,
      instructionSlots: this.window.uops.length,
      clock: this.clock,
      committed: this.counts,
      stores,
      banks: this.organisation.banks,
      codeCache: this.hierarchy.l1i,
      release: (slot) => this.gates.release(loads.entries[slot]),
      frontEnd: { toRename, toDispatch: toRename + this.config.core.renameToDispatch },
      reissues: this.reissues,
      cache: this.earlyPort,
      phantomCache: () => {
        const phantom = new EarlyPort(this, true);
        this.phantomPorts.push(phantom);
        return phantom;
      },
    };
  }
}
