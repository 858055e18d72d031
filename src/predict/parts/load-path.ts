/**
 * What the first stage of fetch knows of a load: its fetch group, its place in it, and the loads before it.
 * Sheikh, Cain and Damodaran, "Load Value Prediction via Path-based Address Prediction", MICRO 2017,
 * section 3.1. The core's own groups shift with back-pressure, so here a group is an aligned block of code,
 * from its start or from where a taken branch entered it. The paper's history takes bit 2 of each load's
 * PC; here it is XORed with bit 1, which only code with 2-byte instructions ever sets.
 */
import { count, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import type { PathStep } from '../contracts.js';
import type { DataContext, DataOp } from '../data-contract.js';
import { PathHistory, Step } from './path-history.js';

export const GROUP_PARAMETERS = {
  groupBytes: powerOfTwo(
    16,
    0,
    4096,
    'The aligned block of code that is a fetch group; with 0 each load is a group, known by its own PC',
  ),
  groupLoads: count(2, 1, 64, 'How many loads of a fetch group are looked up, from its first'),
};

export class LoadPlace {
  /** Where its group begins, and how many loads of the group come before it. */
  groupPc = 0;
  ordinal = 0;
  /** A bit for each load before the group, the latest lowest. A group is looked up all at once. */
  history = 0;
  /** With the bits of the group's loads, up to its own. */
  historyAfter = 0;
  takenBranches = 0;

  copy(other: LoadPlace): void {
    this.groupPc = other.groupPc;
    this.ordinal = other.ordinal;
    this.history = other.history;
    this.historyAfter = other.historyAfter;
    this.takenBranches = other.takenBranches;
  }
}

const takenOnly = (step: PathStep): number => (step.isTaken ? 1 : Step.Ignored);

export class LoadPath {
  /** Of the youngest load that has been fetched and not squashed. */
  readonly place = new LoadPlace();
  /** By slot: the place of the load before. */
  private readonly snapshots: LoadPlace[];
  private readonly taken: PathHistory;
  private readonly groupBytes: number;
  private readonly groupLoads: number;

  constructor({ groupBytes, groupLoads }: ValuesOf<typeof GROUP_PARAMETERS>, context: DataContext) {
    this.snapshots = Array.from({ length: context.instructionSlots }, () => new LoadPlace());
    this.taken = new PathHistory(1, context, takenOnly);
    this.groupBytes = groupBytes;
    this.groupLoads = groupLoads;
  }

  followBranch(step: PathStep): void {
    this.taken.follow(step);
  }

  /** Moves `place` on to a load. Returns whether it is early enough in its group to be looked up. */
  fetch(op: DataOp): boolean {
    const { place, groupBytes } = this;
    const { pc } = op;
    this.snapshots[op.slot].copy(place);
    const takenBranches = this.taken.depthOf(op);
    const groupPc = groupBytes === 0 ? pc : this.groupOf(pc, takenBranches);
    if (groupBytes !== 0 && groupPc === place.groupPc && takenBranches === place.takenBranches) {
      place.ordinal++;
    } else {
      place.groupPc = groupPc;
      place.ordinal = 0;
      place.history = place.historyAfter;
      place.takenBranches = takenBranches;
    }
    place.historyAfter = (place.historyAfter << 1) | (((pc >>> 2) ^ (pc >>> 1)) & 1);
    return place.ordinal < this.groupLoads;
  }

  squash(op: DataOp): void {
    this.place.copy(this.snapshots[op.slot]);
  }

  private groupOf(pc: number, takenBranches: number): number {
    const block = pc & -this.groupBytes;
    const target = this.taken.destinationAt(takenBranches, 1);
    return (target & -this.groupBytes) === block ? target : block;
  }
}
