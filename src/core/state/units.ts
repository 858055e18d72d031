/** The functional units. */
import { cycleArray } from '../../base/cycles.js';
import type { MachineConfig } from '../settings.js';
import { Cycle } from './window.js';

type UnitConfig = MachineConfig['units']['alu'];

/** Like units. A squashed operation keeps its unit to the end. */
class UnitPool {
  /** How many were still free in the last cycle that any was asked for. */
  private askedAt: number = Cycle.Never;
  private free = 0;
  /** When the operations that take more than a cycle give theirs up, and the latest of those. */
  private readonly freeAt: number[];
  private allFreeAt = 0;

  constructor(private readonly count: number) {
    this.freeAt = cycleArray(count);
  }

  /** Takes a unit for so many cycles, if one is free. */
  claim(now: number, cycles: number): boolean {
    if (this.askedAt !== now) {
      this.askedAt = now;
      this.free = this.allFreeAt > now ? this.countFree(now) : this.count;
    }
    if (this.free === 0) return false;
    this.free--;
    if (cycles > 1) this.hold(now, now + cycles);
    return true;
  }

  private countFree(now: number): number {
    let free = 0;
    for (const cycle of this.freeAt) if (cycle <= now) free++;
    return free;
  }

  private hold(now: number, until: number): void {
    let unit = 0;
    while (this.freeAt[unit] > now) unit++;
    this.freeAt[unit] = until;
    this.allFreeAt = Math.max(this.allFreeAt, until);
  }
}

/** How the operations of one `Unit` run. */
export class UnitClass {
  /** The cycles for which an operation has its unit to itself. */
  readonly occupancy: number;

  constructor(
    readonly pool: UnitPool,
    readonly latency: number,
    isPipelined: boolean,
  ) {
    this.occupancy = isPipelined ? 1 : latency;
  }
}

/** By `Unit`. */
export function functionalUnits({ units, lsu }: MachineConfig): UnitClass[] {
  const classOf = ({ count, latency, pipelined }: UnitConfig, pool = new UnitPool(count)): UnitClass =>
    new UnitClass(pool, latency, pipelined);
  const multiply = classOf(units.multiply);
  const floatMultiply = classOf(units.floatMultiply);
  const floatDivide = classOf(
    units.floatDivide,
    units.floatDivide.usesMultipliers ? floatMultiply.pool : undefined,
  );
  return [
    classOf(units.alu),
    multiply,
    classOf(units.divide, units.divide.usesMultipliers ? multiply.pool : undefined),
    classOf({ ...units.address, latency: units.address.latency + lsu.schedulerLatency }),
    classOf(units.floatAdd),
    floatMultiply,
    floatDivide,
    classOf({ ...units.floatMultiply, latency: units.floatMultiply.fusedLatency }, floatMultiply.pool),
    classOf({ ...units.floatDivide, latency: units.floatDivide.rootLatency }, floatDivide.pool),
  ];
}
