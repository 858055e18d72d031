import { bound } from '../base/compilable.js';
import { build } from '../base/setting.js';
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
import { DependenceUnit } from './lsu/dependence-unit.js';
import { HeldEntries } from './lsu/held-entries.js';
import { LoadHistory } from './lsu/load-history.js';
import { LoadQueue } from './lsu/load-queue.js';
import type { LoadStoreOrganisation } from './lsu/organisations/contract.js';
import { LOAD_STORE_ORGANISATIONS } from './lsu/organisations/registry.js';
import { StoreQueue } from './lsu/store-queue.js';
import { RobWalker } from './recovery/rob-walker.js';
import type { MachineConfig } from './settings.js';
import { DataPredictors } from './speculation/data-predictors.js';
import { EarlyPort } from './speculation/early-cache.js';
import { Lead } from './speculation/lead.js';
import { TraceOracle } from './speculation/oracle.js';
import { PathReporter } from './speculation/path-reporter.js';
import { BackPressure } from './stages/back-pressure/back-pressure.js';
import { Credits } from './stages/back-pressure/credits.js';
import { Clock } from './state/clock.js';
import { frontEndOf } from './state/front-end.js';
import { RegisterFiles } from './state/registers.js';
import { Scheduler } from './state/scheduler.js';
import { Window } from './state/window.js';
import { Counts } from './stats/counts.js';
import { StallAccounting } from './stats/stall-accounting.js';
import type { Watcher } from './watch/contract.js';
import type { WindowOrganisation } from './window/contract.js';
import { WINDOW_ORGANISATIONS } from './window/registry.js';

export type PredictorFactory = (host: PredictorHost, oracle: Oracle) => LoadPredictors;

/** The structures that one part of the core uses. No part takes the whole `Pipeline`. */
export type Shared<Name extends keyof Pipeline> = Readonly<Pick<Pipeline, Name>>;

/** The most instructions that the window must hold. */
export const windowSlotsOf = (config: MachineConfig): number =>
  frontEndOf(config).capacity + config.core.robEntries + RUN_AHEAD_SLOTS;

/** The structures that the stages share. It builds them, and does nothing else. */
export class Pipeline {
  readonly clock = new Clock();
  readonly counts = new Counts();
  readonly registers: RegisterFiles;
  readonly window: Window;
  readonly scheduler: Scheduler;
  readonly loads: LoadQueue;
  readonly stores: StoreQueue;
  readonly gates: DependenceUnit;
  readonly history: LoadHistory;
  readonly organisation: WindowOrganisation;
  readonly lsq: LoadStoreOrganisation;
  readonly hierarchy: Hierarchy;
  readonly memory: CommittedMemory;
  readonly trace: Trace;
  readonly stalls: StallAccounting;
  /** It may be set until the core runs. */
  watcher: Watcher | undefined = undefined;

  readonly oracle: TraceOracle;
  readonly branches: BranchPredictor;
  /** The instructions in flight that it has room for. More than enough changes nothing. */
  readonly branchSlots: number;
  readonly dependence: DependencePredictor;
  readonly path: PathReporter;
  readonly dataPredictors: DataPredictors;
  readonly lead = new Lead();
  readonly earlyPort: EarlyPort;
  readonly observerPorts: EarlyPort[] = [];
  /** As `LoadPredictors` has it. */
  readonly plugin: string | undefined;
  readonly reissues: boolean;
  /** Whether a finished result can change. If not, nothing is marked speculative or verified. */
  readonly tracksSpeculation: boolean;

  // These do nothing on the default machine.
  readonly robWalker: RobWalker;
  readonly backPressure: BackPressure;
  readonly heldEntries: HeldEntries | undefined;

  constructor(
    readonly config: MachineConfig,
    readonly emulator: Emulator,
    createPredictors: PredictorFactory,
    leastBranchSlots = 0,
  ) {
    const { core, lsu } = config;
    const reissues = config.recovery === 'reissue';
    this.reissues = reissues;
    this.registers = new RegisterFiles(core.intRegisters, core.floatRegisters);
    this.registers.copyFrom(emulator);
    const slots = windowSlotsOf(config);
    const window = new Window(slots, core.writebackToCommit, emulator.code.nowhere, this.registers.zero);
    const { uops } = window;
    const scheduler = new Scheduler(window, core.issueQueueEntries, lsu.splitStores);
    const stores = new StoreQueue(core.storeQueueEntries, lsu, uops[0]);
    const loads = new LoadQueue(core.loadQueueEntries, lsu.violationCheck === 'overlap', uops[0], stores);
    this.window = window;
    this.scheduler = scheduler;
    this.stores = stores;
    this.loads = loads;
    this.history = new LoadHistory(stores);
    this.organisation = build(WINDOW_ORGANISATIONS, config.window, this);
    this.gates = new DependenceUnit(this);
    this.lsq = build(LOAD_STORE_ORGANISATIONS, config.lsq, this);
    this.hierarchy = new Hierarchy(config);
    this.memory = emulator.memory.forkCommitted(uops.length);
    this.trace = new Trace(emulator, window);
    this.stalls = new StallAccounting(this);

    const robWalker = new RobWalker(window, core);
    const credits =
      core.allocateAt === 'rename'
        ? new Credits(core, window, scheduler, loads, stores, robWalker)
        : undefined;
    this.robWalker = robWalker;
    this.backPressure = new BackPressure(config, window, robWalker, credits);
    this.heldEntries = lsu.holdIssueEntry ? new HeldEntries(scheduler, loads, stores, reissues) : undefined;

    this.oracle = new TraceOracle(this);
    this.branchSlots = Math.max(uops.length, leastBranchSlots);
    const branchContext = { slots: this.branchSlots, targets: config.targets, reissues };
    this.branches = buildPredictor(BRANCH_PREDICTORS, config.branch, branchContext, this.oracle);
    this.earlyPort = new EarlyPort(this, false);
    const predictors = createPredictors(this.predictorHost(), this.oracle);
    const { dependence } = predictors;
    this.dataPredictors = new DataPredictors(this, predictors);
    this.dependence = dependence;
    this.plugin = predictors.plugin;
    this.path = new PathReporter(dependence);
    this.hierarchy.l1i.onReplace = bound(dependence.replaceCodeLine, dependence);
    this.tracksSpeculation = reissues || this.dataPredictors.arePresent || dependence.bypasses === true;
  }

  private predictorHost(): PredictorHost {
    const { loads, stores, gates } = this;
    return {
      loadSlots: loads.entries.length,
      storeSlots: stores.slots,
      instructionSlots: this.window.uops.length,
      clock: this.clock,
      committed: this.counts,
      stores,
      banks: this.organisation.banks,
      codeCache: this.hierarchy.l1i,
      release: (slot) => gates.release(loads.entries[slot]),
      frontEnd: frontEndOf(this.config),
      reissues: this.reissues,
      cache: this.earlyPort,
      withWarming: this.lead.over({ clock: this.clock, committed: this.counts, stores }),
      observerCache: () => {
        const port = new EarlyPort(this, true);
        this.observerPorts.push(port);
        return port;
      },
    };
  }
}
