import { extend } from '../../base/word.js';
import { Access } from '../../mem/guest-memory.js';
import { Admission } from '../lsq/contract.js';
import type { Pipeline } from '../pipeline.js';
import type { Recovery } from '../recovery.js';
import { Doubt } from '../state/registers.js';
import { Bypass, type Load, LoadState } from './entries.js';

/** Takes a load from its address to its data: the gate, the store queue, the TLB and the cache. */
export class LoadUnit {
  private readonly forwardLatency: number;
  private readonly compareLatency: number;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly recovery: Recovery,
  ) {
    this.forwardLatency = pipeline.config.lsu.forwardLatency;
    this.compareLatency = pipeline.config.speculation.compareLatency;
  }

  /** As it enters the window: starts the access at a guessed address, and gives consumers a guessed value. */
  applyGuesses(load: Load): void {
    const { uop, addressGuess, valueGuess } = load;
    if (load.hasAddressGuess && this.canRead(load, addressGuess.lo, addressGuess.hi)) {
      load.usesAddressGuess = true;
      this.aim(load, addressGuess.lo);
      this.recovery.restartAccess(load);
    }
    if (load.hasValueGuess) {
      uop.destination.isGuess = true;
      this.recovery.publish(uop.destination, valueGuess.lo, valueGuess.hi, Doubt.Guess);
    }
  }

  /** The address unit has finished. */
  readonly onAddress = (load: Load): void => {
    if (load.usesAddressGuess) {
      // An access under way is left for verification to judge. Otherwise the guess came to nothing.
      if (load.state >= LoadState.InFlight) return;
      load.usesAddressGuess = false;
      if (this.hasComputedAddress(load)) return;
    }
    this.aimAtComputedAddress(load);
    this.recovery.restartAccess(load);
  };

  hasComputedAddress({ uop, address }: Load): boolean {
    return uop.lo === address && uop.hi === 0;
  }

  aimAtComputedAddress(load: Load): void {
    const { uop } = load;
    this.aim(load, uop.lo);
    uop.faults = !this.canRead(load, uop.lo, uop.hi);
  }

  /** Tries the access, with a cache port at hand. It takes the port if it is granted. */
  readonly access = (load: Load, now: number): Admission => {
    const { hierarchy, lsq, gates, dependence, clock } = this.pipeline;
    const { uop, address, size } = load;
    if (uop.faults) {
      // Only commit may raise the fault. Until then the load reads as zero, and touches nothing.
      load.lo = load.hi = load.forwardedBytes = load.sourceCount = 0;
      load.waitUntil(LoadState.InFlight, now + hierarchy.l1d.latency, clock);
      return Admission.Granted;
    }
    if (load.isAddressNews) {
      load.isAddressNews = false;
      dependence.loadReady?.(load, load.gate);
    }
    if (load.gate.isShut && !gates.admits(load, now)) return Admission.Parked;
    const admission = lsq.findSources(load, now);
    if (admission !== Admission.Granted) return admission;

    const isCovered = load.forwardedBytes === (1 << size) - 1;
    let startsAt = load.isTranslated ? now : hierarchy.translateData(address, size, now);
    load.isTranslated = true;
    if (startsAt === now && !isCovered) startsAt = hierarchy.l1d.acceptsAt(address, now);
    if (startsAt > now) load.waitUntil(LoadState.Delayed, startsAt, clock);
    else if (lsq.enterLoad(load, this.recovery)) this.read(load, isCovered, now);
    return Admission.Granted;
  };

  private readonly read = (load: Load, isCovered: boolean, now: number): void => {
    const { pipeline } = this;
    const { uop, address, size } = load;
    let arrival = now + this.forwardLatency;
    if (!isCovered) {
      arrival = pipeline.hierarchy.load(load.pc, address, size, now);
      pipeline.memory.read(address, size, load);
    }
    if (load.forwardedBytes !== 0) {
      pipeline.stores.forward(load);
      if (pipeline.tracksDoubt) pipeline.stores.recordReader(load);
    }
    extend(load, size, uop.instruction.extension);
    load.readAt = now;
    if (!uop.isOnPath) pipeline.counts.wrongPathLoads++;
    if (load.hasValueGuess || load.bypass === Bypass.Given) arrival += this.compareLatency;
    load.waitUntil(LoadState.InFlight, arrival, pipeline.clock);
  };

  private aim(load: Load, address: number): void {
    load.address = address;
    load.isTranslated = false;
    load.isAddressNews = true;
  }

  private canRead(load: Load, lo: number, hi: number): boolean {
    return this.pipeline.emulator.memory.allows(lo, hi, load.size, Access.Read);
  }
}
