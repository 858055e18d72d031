/**
 * A window of blocks over a mesh of cores, where a load waits at the bank of its address, and only
 * a block's owner can tell it that the older stores have completed. That takes four messages:
 * registration (bank to owner), store completion (bank to owner), all stores completed (each owner
 * to the next) and wake-up (owner to bank). Their arrivals are worked out, and never contend.
 * After TFlex in Roesner, Burger and Keckler, "Counting Dependence Predictors", ISCA 2008, sections 4
 * and 5.1. The model is ours: docs/dependence.md lists what it keeps and what it leaves out.
 */
import { pcIndexOrModulo } from '../../base/pc-index.js';
import { isBefore } from '../../base/position.js';
import { count, mechanism, type ValuesOf } from '../../base/setting.js';
import { log2 } from '../../base/word.js';
import { Kind } from '../../isa/definition.js';
import type { Banks } from '../../predict/contracts.js';
import type { Load, Store } from '../lsu/entries.js';
import { Cycle, type Uop } from '../state/window.js';
import { ContinuousWindow } from './continuous.js';
import type { WindowHost, WindowOrganisation } from './contract.js';
import { Segment, Segments } from './segments.js';

const PARAMETERS = {
  units: count(16, 1, 64, 'Cores on a mesh as square as can be. Each is a bank, and adds room for one block'),
  blockInstructions: count(128, 1, 8192, 'The longest block'),
  blockAccesses: count(32, 1, 8192, 'The most loads and stores in a block'),
  hopLatency: count(1, 0, 100, 'Cycles for a message to pass from a core to its neighbour'),
};

class Block extends Segment {
  owner = 0;
  openedAt = 0;
  /** When its owner has heard of all its stores that have issued so far. */
  storesHeardAt = 0;
}

class Registration {
  /** When the owner gets it. */
  arrivesAt: number = Cycle.Never;
  isAnswered = false;
}

class DistributedWindow extends ContinuousWindow {
  override readonly seesAddresses = false;
  override readonly banks: Banks;
  private readonly blocks: Segments<Block>;
  /** By load slot. */
  private readonly registrations: Registration[];
  private readonly columns: number;

  constructor(
    private readonly parameters: ValuesOf<typeof PARAMETERS>,
    private readonly host: WindowHost,
  ) {
    super();
    const { units } = parameters;
    const lineBits = log2(host.config.l1d.lineBytes);
    this.banks = { count: units, of: (address) => (address >>> lineBits) % units };
    this.blocks = new Segments(host.window, host.loads, host.stores, units, () => new Block());
    this.registrations = host.loads.entries.map(() => new Registration());
    this.columns = Math.ceil(Math.sqrt(units));
  }

  override segmentFor(uop: Uop): number {
    return this.blockFor(uop)?.number ?? this.blocks.tail;
  }

  override enter(uop: Uop, now: number): boolean {
    const block = this.blockFor(uop) ?? this.openBlock(uop, now);
    if (block !== undefined) this.blocks.add(uop, block, this.parameters.blockInstructions);
    return block !== undefined;
  }

  override isFull(): boolean {
    return this.blocks.isFull();
  }

  override addLoad({ slot }: Load): void {
    this.registrations[slot].arrivesAt = Cycle.Never;
    this.registrations[slot].isAnswered = false;
  }

  override register(load: Load, now: number): void {
    const registration = this.registrations[load.slot];
    if (registration.arrivesAt !== Cycle.Never) return;
    registration.arrivesAt = now + this.delayToOwner(load);
    this.host.counts.messages.registration++;
  }

  override storeIssued(store: Store): void {
    const block = this.blocks.of(store.uop);
    block.storesHeardAt = Math.max(block.storesHeardAt, store.issuedAt + this.delayToOwner(store));
    this.host.counts.messages.storeCompletion++;
  }

  override wakeUpAt(load: Load): number {
    const block = this.blocks.of(load.uop);
    const sentAt = Math.max(
      this.registrations[load.slot].arrivesAt,
      this.olderBlocksHeardAt(block),
      this.storesHeardAt(block, load.storeNumber),
    );
    this.answer(load);
    return sentAt + this.delayToOwner(load);
  }

  /** The owner also answers a load that a matching store has already woken. */
  override commitLoad(load: Load): void {
    this.answer(load);
  }

  override restartPoint(position: number, cause: Uop): number {
    return this.blocks.restartPoint(position, cause);
  }

  override discardFrom(position: number): void {
    const block = this.blocks.discardFrom(position);
    if (block !== undefined) block.storesHeardAt = this.storesHeardAt(block, this.host.stores.tail);
  }

  private blockFor(uop: Uop): Block | undefined {
    const { loads, stores } = this.host;
    const block = this.blocks.continuedBy(uop);
    const { kind } = uop.instruction;
    if (block === undefined || (kind !== Kind.Load && kind !== Kind.Store)) return block;
    const accesses = (loads.tail - block.firstLoad + stores.tail - block.firstStore) | 0;
    return accesses < this.parameters.blockAccesses ? block : undefined;
  }

  private openBlock(uop: Uop, now: number): Block | undefined {
    this.host.counts.messages.allStoresCompleted += this.blocks.retire();
    const block = this.blocks.open(uop);
    if (block === undefined) return undefined;
    block.owner = pcIndexOrModulo(uop.instruction.pc, this.parameters.units);
    block.openedAt = now;
    block.storesHeardAt = 0;
    return block;
  }

  /** Each owner passes the message on once it has heard from the one before, and of its own stores. */
  private olderBlocksHeardAt(block: Block): number {
    const { blocks } = this;
    let heardAt = 0;
    for (let number = blocks.head; number !== block.number; number = (number + 1) | 0) {
      const sender = blocks.at(number);
      const next = blocks.at(number + 1);
      if (blocks.hasCommitted(sender)) continue;
      heardAt = Math.max(heardAt, sender.storesHeardAt, next.openedAt) + this.delay(sender.owner, next.owner);
    }
    return heardAt;
  }

  /** When a block's owner has heard of those of its stores before `end` that are in flight and have issued. */
  private storesHeardAt(block: Block, end: number): number {
    const { stores } = this.host;
    let heardAt = 0;
    let number = isBefore(block.firstStore, stores.committed) ? stores.committed : block.firstStore;
    for (; number !== end; number = (number + 1) | 0) {
      const store = stores.at(number);
      if (store.hasIssued) heardAt = Math.max(heardAt, store.issuedAt + this.delayToOwner(store));
    }
    return heardAt;
  }

  private answer({ slot }: Load): void {
    const registration = this.registrations[slot];
    if (registration.arrivesAt === Cycle.Never || registration.isAnswered) return;
    registration.isAnswered = true;
    this.host.counts.messages.wakeUp++;
  }

  private delayToOwner({ address, uop }: Load | Store): number {
    return this.delay(this.banks.of(address), this.blocks.of(uop).owner);
  }

  private delay(from: number, to: number): number {
    const { columns } = this;
    const across = Math.abs((from % columns) - (to % columns));
    const down = Math.abs(((from / columns) | 0) - ((to / columns) | 0));
    return (across + down) * this.parameters.hopLatency;
  }
}

export const distributed = mechanism({
  name: 'distributed',
  description:
    'TFlex: blocks and banks on a mesh, where messages tell a load that the older stores have issued',
  paper: 'After Roesner, Burger and Keckler, ISCA 2008, sections 4 and 5; a minimal model of our own',
  parameters: PARAMETERS,
  create: (parameters, host: WindowHost): WindowOrganisation => new DistributedWindow(parameters, host),
});
