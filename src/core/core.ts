import { onHost } from '../base/compilable.js';
import type { Emulator } from '../isa/emulator.js';
import type { Marker } from '../isa/m5ops.js';
import { CommitCheck } from './check/commit-check.js';
import { deadlockError } from './check/deadlock.js';
import { Engine } from './engine.js';
import { Bypasser } from './lsu/bypass.js';
import { DependenceTrainer } from './lsu/dependence-trainer.js';
import { LoadUnit } from './lsu/load-unit.js';
import { OrderCheck } from './lsu/order-check.js';
import { StoreUnit } from './lsu/store-unit.js';
import { Pipeline, type PredictorFactory } from './pipeline.js';
import { BranchResolver } from './recovery/branch-resolver.js';
import { Flusher } from './recovery/flusher.js';
import { Recovery } from './recovery/recovery.js';
import type { MachineConfig } from './settings.js';
import { PredictionChecker } from './speculation/checker.js';
import { PredictionInjector } from './speculation/injector.js';
import { Commit } from './stages/commit.js';
import { Decode } from './stages/decode.js';
import { Dispatch } from './stages/dispatch.js';
import { EarlyAccess } from './stages/early-access.js';
import { Fetch } from './stages/fetch.js';
import { Issue } from './stages/issue.js';
import { LateChecks } from './stages/late-checks.js';
import { MemoryStage } from './stages/memory.js';
import { Rename } from './stages/rename.js';
import { Serializer } from './stages/serializer.js';
import { Verify } from './stages/verify.js';
import { Writeback } from './stages/writeback.js';
import { Measurement } from './stats/measurement.js';
import { type Statistics, snapshot } from './stats/statistics.js';
import { restoreWarmState, saveWarmState, type WarmState } from './warming/warm-state.js';
import { Warmer, type Warming } from './warming/warmer.js';

export interface Interval {
  /** Committed instructions that are not counted. */
  readonly warmup: number;
  /** Committed instructions that are, or undefined to run until the guest ends. */
  readonly limit: number | undefined;
  /** The fewest instructions that repay compiling the core, if not the usual. */
  readonly worthCompiling?: number;
}

/** Warms a machine for others to take its state. None of them may have a larger window. */
export function warmStateOf(
  config: MachineConfig,
  emulator: Emulator,
  createPredictors: PredictorFactory,
  warming: Warming,
): WarmState {
  const pipeline = new Pipeline(config, emulator, createPredictors);
  return saveWarmState(pipeline, () => new Warmer(pipeline, warming).run());
}

/** The out-of-order core. It takes over from the emulator's present state, and runs once. */
export class Core {
  readonly pipeline: Pipeline;
  readonly engine: Engine;
  private readonly fetch: Fetch;
  private readonly decode: Decode;
  private readonly rename: Rename;
  private readonly dispatch: Dispatch;
  private readonly issue: Issue;
  private readonly memory: MemoryStage;
  private readonly early: EarlyAccess;
  private readonly bypasser: Bypasser;
  private readonly storeUnit: StoreUnit;
  private readonly writeback: Writeback;
  private readonly verify: Verify;
  private readonly commit: Commit;

  constructor(
    config: MachineConfig,
    emulator: Emulator,
    createPredictors: PredictorFactory,
    warming?: Warming | WarmState,
  ) {
    const shared = warming && 'states' in warming ? warming : undefined;
    const pipeline = new Pipeline(config, emulator, createPredictors, shared?.branchSlots);
    if (shared) restoreWarmState(pipeline, shared);
    else if (warming) new Warmer(pipeline, warming as Warming).run();
    // All that is decoded would be copied for compiled code, and most of it will not run again.
    emulator.code.flush();
    this.pipeline = pipeline;
    const { clock, counts, window, registers, scheduler, loads, stores } = pipeline;
    const { branches, dataPredictors, organisation, backPressure } = pipeline;

    const fetch = new Fetch(pipeline);
    const flusher = new Flusher(pipeline);
    const recovery = new Recovery(pipeline, fetch, flusher);
    const resolver = new BranchResolver(pipeline, recovery);
    const loadUnit = new LoadUnit(pipeline, recovery);
    const storeUnit = new StoreUnit(pipeline, recovery, new OrderCheck(pipeline, recovery));
    const bypasser = new Bypasser(loads, stores, organisation, recovery);
    const injector = new PredictionInjector(dataPredictors, loads, stores, recovery, loadUnit, bypasser);
    const checker = new PredictionChecker(pipeline, recovery, loadUnit);
    const verify = new Verify(pipeline, recovery, resolver, checker, bypasser);
    const check = new CommitCheck(clock, registers, emulator);
    const serializer = new Serializer(pipeline, fetch, flusher, check);
    const lateChecks = LateChecks.areNeeded(config)
      ? new LateChecks(config, counts, verify, resolver)
      : undefined;
    this.storeUnit = storeUnit;
    this.bypasser = bypasser;

    this.fetch = fetch;
    this.decode = new Decode(config, window, branches, fetch, backPressure);
    this.rename = new Rename(config, window, registers, backPressure, counts.stalls);
    this.dispatch = new Dispatch(pipeline, injector, bypasser);
    this.issue = new Issue(pipeline);
    this.memory = new MemoryStage(config, scheduler, loads, stores, dataPredictors, loadUnit, storeUnit);
    this.early = new EarlyAccess(dataPredictors, pipeline.earlyPort, pipeline.observerPorts);
    this.writeback = new Writeback(pipeline, recovery, resolver, loadUnit, storeUnit, verify);
    this.verify = verify;
    this.commit = new Commit(pipeline, check, new DependenceTrainer(pipeline), serializer, lateChecks);
    this.engine = new Engine(this.runSlice, pipeline);
  }

  /** Returns the interval's statistics, or undefined if the guest ended within the warm-up. */
  run(
    { warmup, limit, worthCompiling }: Interval,
    onProgress: (committed: number) => void,
    measurement = new Measurement<Statistics>(),
  ): Statistics | undefined {
    const { pipeline, commit } = this;
    // Both ends are taken within commit, so the warm-up ends without disturbing the pipeline.
    const sofar = (): Statistics => snapshot(pipeline, pipeline.clock.now + 1);
    const startAfresh = (): void => {
      pipeline.counts.aliasing.forgetLoads();
      commit.mark = limit === undefined ? -1 : pipeline.counts.instructions + limit;
    };
    const begin = (counts: Statistics): void => {
      measurement.begin(counts);
      startAfresh();
    };
    commit.mark = warmup;
    if (warmup === 0) begin(snapshot(pipeline, pipeline.clock.now));
    const terms = { readsAll: true, shares: () => [commit] };
    const onMark = (): boolean => {
      if (measurement.hasBegun) return true;
      begin(sofar());
      return false;
    };
    commit.onMark = onHost(onMark, { ...terms, returns: () => [true] });
    commit.onMarker = onHost((marker: Marker) => {
      if (measurement.mark(marker, sofar())) startAfresh();
    }, terms);

    this.engine.run(limit === undefined ? undefined : warmup + limit, onProgress, worthCompiling);
    const measured = measurement.result(sofar());
    // A few instructions can all commit in the cycle in which the warm-up ends.
    return measured && { ...measured, cycles: Math.max(1, measured.cycles) };
  }

  /** Returns false once commit has stopped. */
  private readonly runSlice = (cycles: number): boolean => {
    const { pipeline, commit } = this;
    const { clock } = pipeline;
    const { deadlockCycles } = pipeline.config.core;
    for (let cycle = 0; cycle < cycles; cycle++) {
      const isBusy = this.tick(clock.now);
      if (commit.hasStopped) return false;
      if (clock.now - commit.lastCommitAt >= deadlockCycles) throw deadlockError(pipeline);
      if (isBusy) clock.now++;
      else clock.skipToward(this.nextCycle(clock.now, commit.lastCommitAt + deadlockCycles));
    }
    return true;
  };

  /** One cycle. Later stages go first, so nothing passes two at once. Returns whether any was busy. */
  private readonly tick = (now: number): boolean => {
    const { dataPredictors, window, tracksSpeculation } = this.pipeline;
    if (dataPredictors.arePresent) this.bypasser.finishMoves();
    let isBusy = this.writeback.tick(now);
    if (tracksSpeculation && this.verify.tick()) isBusy = true;
    if (this.commit.tick(now)) isBusy = true;
    if (this.commit.hasStopped) return true;
    if (this.memory.tick(now)) isBusy = true;
    if (dataPredictors.arePresent && this.early.tick(this.memory.idlePorts, now)) isBusy = true;
    if (this.issue.tick(now)) isBusy = true;
    if (this.dispatch.tick(now)) isBusy = true;
    if (this.rename.tick(now)) isBusy = true;
    if (this.decode.tick(now)) isBusy = true;
    const firstFetched = window.fetched;
    if (this.fetch.tick(now)) isBusy = true;
    if (dataPredictors.watchFetch) dataPredictors.fetch(firstFetched);
    this.pipeline.watcher?.cycleEnded?.();
    return isBusy;
  };

  /** After an idle cycle, the first in which some stage's wait is over. Stale times only wake it early. */
  private nextCycle(now: number, limit: number): number {
    const { window, robWalker, dataPredictors } = this.pipeline;
    let next = sooner(limit, this.fetch.nextCycle(), now);
    next = sooner(next, window.at(window.decoded).stageAt, now);
    next = sooner(next, window.at(window.renamed).stageAt, now);
    next = sooner(next, robWalker.renameAt, now);
    next = sooner(next, robWalker.fetchAt + 1, now);
    next = sooner(next, robWalker.commitAt, now);
    next = sooner(next, window.at(window.dispatched).stageAt, now);
    next = sooner(next, window.at(window.committed).stageAt, now);
    if (dataPredictors.arePresent) next = sooner(next, this.early.nextCycle(now), now);
    return sooner(next, this.storeUnit.nextCycle(now), now);
  }
}

function sooner(best: number, cycle: number, now: number): number {
  return cycle > now && cycle < best ? cycle : best;
}
