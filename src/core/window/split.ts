/**
 * A window split over a ring of units, each of which fetches and issues one task for itself. So a
 * load may run before an older store has been fetched.
 * After the Multiscalar processor of Moshovos, Breach, Vijaykumar and Sohi, "A Dynamic Approach to
 * Improve the Accuracy of Data Speculation", 1996, section 5. The model is ours: the core's own front
 * end stands in for the task sequencer, and tasks are cut at run time, not by a compiler.
 * docs/dependence.md lists what it keeps and what it leaves out.
 */
import { isBefore } from '../../base/position.js';
import { count, mechanism, type ValuesOf } from '../../base/setting.js';
import { Kind } from '../../isa/definition.js';
import { Register } from '../../isa/registers.js';
import type { Load } from '../lsu/entries.js';
import type { PhysicalRegister } from '../state/registers.js';
import { Cycle, type Uop } from '../state/window.js';
import { ContinuousWindow } from './continuous.js';
import type { WindowHost, WindowOrganisation } from './contract.js';
import { Segment, Segments } from './segments.js';

const PARAMETERS = {
  units: count(8, 1, 64, 'Processing units, each of which holds one task'),
  unitWidth: count(2, 1, 64, 'Instructions that a unit fetches a cycle, and issues'),
  taskInstructions: count(
    32,
    1,
    8192,
    'The longest task; one also ends at a backward branch, a call or an indirect jump',
  ),
  hopLatency: count(1, 0, 100, 'Cycles for a register value to pass from a unit to the next'),
};

class Task extends Segment {
  /** The position of the first instruction that its unit has not fetched. */
  fetched = 0;
  /** How many it issued in the last cycle that it issued any. */
  issuedAt: number = Cycle.Never;
  issued = 0;
}

function endsTask({ instruction: { kind, rd, pc, target } }: Uop): boolean {
  if (kind < Kind.Branch) return false;
  return kind === Kind.JumpRegister || rd !== Register.Zero || target >>> 0 <= pc >>> 0;
}

class SplitWindow extends ContinuousWindow {
  override readonly hidesInstructions = true;
  private readonly tasks: Segments<Task>;
  private startedAt: number = Cycle.Never;

  constructor(
    private readonly parameters: ValuesOf<typeof PARAMETERS>,
    private readonly host: WindowHost,
  ) {
    super();
    this.tasks = new Segments(host.window, host.loads, host.stores, parameters.units, () => new Task());
  }

  override segmentFor(uop: Uop): number {
    return this.tasks.continuedBy(uop)?.number ?? this.tasks.tail;
  }

  override enter(uop: Uop, now: number): boolean {
    const task = this.tasks.continuedBy(uop) ?? this.startTask(uop, now);
    if (task === undefined) return false;
    this.tasks.add(uop, task, this.parameters.taskInstructions);
    task.isClosed ||= endsTask(uop);
    if (uop.instruction.rd !== Register.Zero) uop.destination.task = task.number;
    return true;
  }

  override isFull(): boolean {
    return this.tasks.isFull();
  }

  /** Loads speculate only across tasks. */
  override addLoad(load: Load): void {
    load.gate.orderFrom(this.tasks.of(load.uop).firstStore);
  }

  override fetch(show: (uop: Uop) => void): boolean {
    const { tasks } = this;
    let hasFetched = false;
    for (let number = tasks.head; number !== tasks.tail; number = (number + 1) | 0) {
      const task = tasks.at(number);
      for (let room = this.parameters.unitWidth; room > 0 && task.fetched !== task.end; room--) {
        show(this.host.window.at(task.fetched));
        task.fetched = (task.fetched + 1) | 0;
        hasFetched = true;
      }
    }
    return hasFetched;
  }

  override mayIssue(uop: Uop, now: number): boolean {
    const task = this.tasks.of(uop);
    if (task.issuedAt === now && task.issued === this.parameters.unitWidth) return false;
    if (uop.instruction.hasAddend && this.reachesAt(uop.c, uop) > now) return false;
    return this.reachesAt(uop.a, uop) <= now && this.reachesAt(uop.b, uop) <= now;
  }

  override issued(uop: Uop, now: number): void {
    const task = this.tasks.of(uop);
    task.issued = task.issuedAt === now ? task.issued + 1 : 1;
    task.issuedAt = now;
  }

  override reachesAt(register: PhysicalRegister, uop: Uop): number {
    const { units, hopLatency } = this.parameters;
    const hops = Math.min(units - 1, (this.tasks.of(uop).number - register.task) >>> 0);
    return register.writtenAt + hops * hopLatency;
  }

  /** Until the older tasks have been fetched to their ends, they may hold more stores. */
  override wakeUpAt(load: Load, now: number): number {
    const { tasks } = this;
    for (let number = tasks.head; number !== tasks.of(load.uop).number; number = (number + 1) | 0) {
      if (tasks.at(number).fetched !== tasks.at(number).end) return now + 1;
    }
    return now;
  }

  override restartPoint(position: number, cause: Uop): number {
    return this.tasks.restartPoint(position, cause);
  }

  override discardFrom(position: number): void {
    const task = this.tasks.discardFrom(position);
    if (task !== undefined && isBefore(position, task.fetched)) task.fetched = position;
  }

  /** The sequencer starts one a cycle. */
  private startTask(uop: Uop, now: number): Task | undefined {
    this.tasks.retire();
    const task = this.startedAt === now ? undefined : this.tasks.open(uop);
    if (task === undefined) return undefined;
    this.startedAt = now;
    task.fetched = task.start;
    return task;
  }
}

export const split = mechanism({
  name: 'split',
  description:
    'Multiscalar: a ring of units that each fetch a task, so a load may run before an older store is fetched',
  paper: 'After Moshovos, Breach, Vijaykumar and Sohi 1996, section 5; a minimal model of our own',
  parameters: PARAMETERS,
  create: (parameters, host: WindowHost): WindowOrganisation => new SplitWindow(parameters, host),
});
