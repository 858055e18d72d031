import { extend, type Word } from '../../base/word.js';
import { Access } from '../../mem/guest-memory.js';
import type { Shared } from '../pipeline.js';
import type { Recovery } from '../recovery/recovery.js';
import { Cycle } from '../state/window.js';
import { NO_GATE } from './dependence-unit.js';
import { Bypass, type Load, LoadState } from './entries.js';
import { Admission } from './organisations/contract.js';

type Uses = Shared<
  | 'clock'
  | 'counts'
  | 'stores'
  | 'gates'
  | 'lsq'
  | 'hierarchy'
  | 'memory'
  | 'watcher'
  | 'dependence'
  | 'dataPredictors'
  | 'tracksSpeculation'
  | 'config'
  | 'emulator'
>;

/** Takes a load from its address to its data: the gate, the store queue, the TLB and the cache. */
export class LoadUnit {
  private readonly forwardLatency: number;
  private readonly replayLatency: number;
  private readonly compareLatency: number;

  constructor(
    private readonly pipeline: Uses,
    private readonly recovery: Recovery,
  ) {
    this.forwardLatency = pipeline.config.lsu.forwardLatency;
    this.replayLatency = pipeline.config.lsu.replayLatency;
    this.compareLatency = pipeline.config.speculation.compareLatency;
  }

  /** As it enters the window: starts the access at a predicted address. */
  usePredictedAddress(load: Load, { lo, hi }: Word): void {
    if (!this.canRead(load, lo, hi)) return;
    load.usesAddressPrediction = true;
    // Its first chance of a port is in the next cycle.
    this.setAddress(load, lo, this.pipeline.clock.now + 1);
    this.recovery.restartAccess(load);
  }

  /** The address unit has finished. */
  readonly onAddress = (load: Load): void => {
    if (load.usesAddressPrediction) {
      // An access under way is checked by the verify stage. Otherwise the prediction was never used.
      if (load.state >= LoadState.InFlight) return;
      load.usesAddressPrediction = false;
      if (this.hasComputedAddress(load)) return;
    }
    this.useComputedAddress(load);
    // A wait in the issue queue for a store was no wait for the address.
    if (this.pipeline.gates.waitsInIssueQueue) load.addressReadyAt -= load.heldCycles;
    this.recovery.restartAccess(load);
  };

  hasComputedAddress({ uop, address }: Load): boolean {
    return uop.lo === address && uop.hi === 0;
  }

  useComputedAddress(load: Load): void {
    const { uop } = load;
    this.setAddress(load, uop.lo, this.pipeline.clock.now);
    uop.faults = !this.canRead(load, uop.lo, uop.hi);
  }

  /** Tries the access, with a cache port at hand. It takes the port if it is granted. */
  readonly access = (load: Load, now: number): Admission => {
    const { hierarchy, lsq, dependence, clock } = this.pipeline;
    const { uop, address, size } = load;
    if (uop.faults) {
      // Only commit may raise the fault. Until then the load reads as zero, and touches nothing.
      load.lo = load.hi = load.forwardedBytes = load.sourceCount = 0;
      load.waitUntil(LoadState.InFlight, now + hierarchy.l1d.latency, clock);
      return Admission.Granted;
    }
    if (load.hasNewAddress) {
      load.hasNewAddress = false;
      if (load.ignoresGate) dependence.loadReady?.(load, NO_GATE);
      else dependence.loadReady?.(load, load.gate);
    }
    const admission = this.disambiguate(load, now);
    if (admission === Admission.Blocked) load.disambiguatedAt = Cycle.Never;
    if (admission !== Admission.Granted) return admission;
    if (load.disambiguatedAt === Cycle.Never) load.disambiguatedAt = now;

    const isCovered = load.forwardedBytes === (1 << size) - 1;
    let startsAt = load.isTranslated ? now : hierarchy.translateData(address, size, now);
    load.isTranslated = true;
    if (startsAt === now && !isCovered) {
      startsAt = hierarchy.l1d.acceptsAt(address, now);
      if (startsAt > now) startsAt += this.replayLatency;
    }
    if (startsAt > now) load.waitUntil(LoadState.Delayed, startsAt, clock);
    else if (lsq.enterLoad(load, this.recovery)) this.read(load, isCovered, now);
    return Admission.Granted;
  };

  private readonly disambiguate = (load: Load, now: number): Admission => {
    const { lsq, gates, stores, dataPredictors } = this.pipeline;
    if (load.gate.isClosed && !gates.admits(load, now)) return Admission.Blocked;
    const predicted = dataPredictors.predictsStores ? stores.findPredictedSource(load) : undefined;
    predicted?.addWaiter(load.uop);
    return predicted === undefined ? lsq.findSources(load, now) : Admission.Blocked;
  };

  private readonly read = (load: Load, isCovered: boolean, now: number): void => {
    const { pipeline } = this;
    const { uop, address, size } = load;
    let arrival = now + this.forwardLatency;
    if (!isCovered) {
      const notesMisses = pipeline.dataPredictors.arePresent || pipeline.watcher !== undefined;
      if (notesMisses && !pipeline.hierarchy.l1d.holdsAll(address, size, now)) load.missedL1 = true;
      arrival = pipeline.hierarchy.load(load.pc, address, size, now);
      pipeline.memory.read(address, size, load);
    }
    if (load.forwardedBytes !== 0) {
      pipeline.counts.anyPath.forwardedLoads++;
      pipeline.stores.forward(load);
      if (pipeline.tracksSpeculation) pipeline.stores.recordReader(load);
    }
    extend(load, size, uop.instruction.extension);
    load.readAt = now;
    if (!uop.isOnPath) pipeline.counts.wrongPathLoads++;
    if (load.hasValuePrediction || load.bypass === Bypass.Delivered) arrival += this.compareLatency;
    load.waitUntil(LoadState.InFlight, arrival, pipeline.clock);
  };

  private setAddress(load: Load, address: number, now: number): void {
    load.address = address;
    load.addressReadyAt = load.disambiguatedAt = now;
    load.isTranslated = load.missedL1 = false;
    load.hasNewAddress = true;
  }

  private canRead(load: Load, lo: number, hi: number): boolean {
    return this.pipeline.emulator.memory.allows(lo, hi, load.size, Access.Read);
  }
}
