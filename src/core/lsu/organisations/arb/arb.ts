/**
 * The Address Resolution Buffer. A reference goes to the bank of its address and marks its stage in
 * that word's row. A load reads the nearest older store there; a store finds the nearest younger load.
 * Franklin and Sohi, "ARB: A Hardware Mechanism for Dynamic Reordering of Memory References", 1996.
 * Unlike the paper: marks carry byte masks, unless `subWord` is `words`; an unaligned access takes a
 * row for each word; and commit uses no bank. In the two-level form, a group's marks in a row stand
 * for both its local row and its global stage. That differs only where a local ARB would overflow,
 * and the paper's cannot.
 */
import { IntList } from '../../../../base/int-list.js';
import { overlap } from '../../../../base/overlap.js';
import { isBefore } from '../../../../base/position.js';
import {
  capacity,
  choice,
  count,
  flag,
  mechanism,
  powerOfTwo,
  type ValuesOf,
} from '../../../../base/setting.js';
import { ringCapacity } from '../../../../base/word.js';
import { Kind } from '../../../../isa/definition.js';
import type { Uop } from '../../../state/window.js';
import type { Load, Store } from '../../entries.js';
import type { QueueHost } from '../contract.js';
import { Admission, type LoadStoreOrganisation, type Squasher } from '../contract.js';
import { BankPorts } from './bank-ports.js';
import { type Mark, markBefore, mostRows, Reference, Rows, restartOf } from './rows.js';
import { Stages } from './stages.js';
import { WordRule } from './word-rule.js';

const PARAMETERS = {
  banks: powerOfTwo(32, 1, 1024, 'Banks, interleaved by word. Each serves one word a cycle'),
  rows: capacity(8, 1, 1024, 'Words that a bank can hold marks for'),
  stages: capacity(
    0,
    0,
    16384,
    'Loads and stores in flight, or with two levels, groups of them; 0 for as many as the queues hold',
  ),
  levels: count(1, 1, 2, 'With 2, each group of references has a local ARB and one stage of the global one'),
  localStages: capacity(
    8,
    1,
    1024,
    'With two levels, the references in a group. A group also ends with its task or block',
  ),
  localBanks: powerOfTwo(4, 1, 64, 'With two levels, the banks of each local ARB'),
  preEnter: flag(
    false,
    "Whether a store's address is entered ahead of its data, so that a matching load waits",
  ),
  wordBytes: powerOfTwo(8, 4, 8, "The size of a row's word"),
  subWord: choice(
    ['bytes', 'words'],
    'Marks tell bytes apart; or, as in the paper, a partial store is a load and a store of its word',
  ),
};
type Parameters = ValuesOf<typeof PARAMETERS>;

class Arb implements LoadStoreOrganisation {
  readonly hasBanks = true;
  readonly takesAddressFirst: boolean;
  readonly refusesForRoom = true;
  readonly rows: Rows;
  private readonly stages: Stages;
  private readonly ports: BankPorts;
  private readonly localPorts: BankPorts | undefined;
  /** By queue slot. */
  private readonly loads: Reference[];
  private readonly stores: Reference[];
  private readonly wordRule: WordRule | undefined;
  /** Window slots that wait for a row. */
  private readonly stalled = new IntList();

  constructor(
    { banks, rows, stages, levels, localStages, localBanks, preEnter, wordBytes, subWord }: Parameters,
    private readonly host: QueueHost,
  ) {
    const { loadQueueEntries, storeQueueEntries } = host.config.core;
    const groups = stages === 0 ? loadQueueEntries + storeQueueEntries : stages;
    this.takesAddressFirst = preEnter;
    this.rows = new Rows(banks, rows, wordBytes);
    this.stages = new Stages(host.config, host.window, host.stores, groups, levels === 2 ? localStages : 1);
    this.ports = new BankPorts(banks, 1);
    this.localPorts = levels === 2 ? new BankPorts(localBanks, ringCapacity(groups)) : undefined;
    const none = new Reference();
    this.loads = host.loads.entries.map(() => none);
    this.stores = Array.from({ length: host.stores.slots }, () => none);
    this.wordRule = subWord === 'words' ? new WordRule(host.stores, host.counts, this.rows) : undefined;
  }

  admits(uop: Uop): boolean {
    const { kind } = uop.instruction;
    this.stages.segment = this.host.organisation.segmentFor(uop);
    return (kind !== Kind.Load && kind !== Kind.Store) || this.stages.hasRoom();
  }

  addLoad(load: Load): void {
    this.loads[load.slot] = this.stages.allot(load, false);
  }

  addStore(store: Store): void {
    this.stores[store.slot] = this.stages.allot(store, true);
  }

  findSources(load: Load, now: number): Admission {
    const { rows } = this;
    const reference = this.loads[load.slot];
    let pending: Store | undefined;
    let localBytes = 0;
    load.forwardedBytes = load.sourceCount = 0;
    for (let word = rows.firstWord(load); word <= rows.lastWord(load); word++) {
      let wanted = overlap(load.address, load.size, word << rows.wordBits, rows.wordBytes);
      for (
        let mark = markBefore(rows.find(word), reference);
        mark !== undefined && wanted !== 0;
        mark = mark.older
      ) {
        if (!mark.reference.isStore) continue;
        const store = this.host.stores.at(mark.reference.storeNumber);
        const bytes = overlap(load.address, load.size, store.address, store.size) & wanted;
        if (!store.hasIssued && (bytes !== 0 || this.wordRule !== undefined)) pending ??= store;
        if (bytes !== 0) load.addSource(store.storeNumber, bytes);
        if (mark.reference.group === reference.group) localBytes |= bytes;
        wanted &= ~bytes;
      }
    }
    if (!this.takePorts(reference, load, localBytes !== (1 << load.size) - 1, now)) return Admission.Retry;
    pending?.addWaiter(load.uop);
    return pending === undefined ? Admission.Granted : Admission.Blocked;
  }

  enterLoad(load: Load, squasher: Squasher): boolean {
    return this.enter(this.loads[load.slot], load, squasher);
  }

  enterStore(store: Store, hasData: boolean, now: number, squasher: Squasher): Admission {
    const reference = this.stores[store.slot];
    if (!this.takePorts(reference, store, this.isGroupsLatest(reference, store), now)) return Admission.Retry;
    const pending = hasData ? this.wordRule?.pendingUnder(reference, store) : undefined;
    pending?.addWaiter(store.uop);
    if (pending !== undefined) return Admission.Blocked;
    if (reference.markCount > 0) return Admission.Granted;
    if (!this.enter(reference, store, squasher)) return Admission.Blocked;
    this.wordRule?.squashPartialStores(reference, store, squasher);
    return Admission.Granted;
  }

  /** A violated load has lost its marks by the next call, so the search needs no start. */
  findViolated(store: Store): Load | undefined {
    const { marks, markCount } = this.stores[store.slot];
    let oldest: Reference | undefined;
    for (let index = 0; index < markCount; index++) {
      const reader = this.readerAfter(marks[index]);
      if (reader !== undefined && (oldest === undefined || isBefore(reader.position, oldest.position)))
        oldest = reader;
    }
    return oldest && this.host.loads.at(oldest.queuePosition);
  }

  restartPoint(load: Load, store: Store): number {
    return restartOf(this.loads[load.slot], this.stores[store.slot]);
  }

  withdrawLoad(load: Load): void {
    this.withdraw(this.loads[load.slot]);
  }

  withdrawStore(store: Store): void {
    this.withdraw(this.stores[store.slot]);
  }

  discardFrom(position: number): void {
    this.stages.discardFrom(position);
  }

  commitEnd(): number {
    return this.stages.commitEnd();
  }

  private takePorts({ group }: Reference, op: Load | Store, goesGlobal: boolean, now: number): boolean {
    const { ports, localPorts, rows } = this;
    const first = rows.firstWord(op);
    const last = rows.lastWord(op);
    if (localPorts?.areFree(group, first, last, now) === false) {
      this.host.counts.arb.localBankConflicts++;
      return false;
    }
    if (goesGlobal && !ports.areFree(0, first, last, now)) {
      this.host.counts.arb.bankConflicts++;
      return false;
    }
    localPorts?.take(group, first, last, now);
    if (goesGlobal) ports.take(0, first, last, now);
    return true;
  }

  /** Only a group's youngest store so far to a word goes on to the global ARB. */
  private isGroupsLatest(reference: Reference, store: Store): boolean {
    const { rows } = this;
    for (let word = rows.firstWord(store); word <= rows.lastWord(store); word++) {
      let unwritten = rows.bytesOf(word, store);
      for (let mark = rows.find(word)?.youngest; mark !== undefined; mark = mark.older) {
        if (!isBefore(reference.position, mark.reference.position)) break;
        if (mark.reference.isStore && mark.reference.group === reference.group) unwritten &= ~mark.bytes;
      }
      if (unwritten !== 0) return true;
    }
    return false;
  }

  /** A full bank gives up a row that only younger stages have marked. Without one, the reference waits. */
  private enter(reference: Reference, op: Load | Store, squasher: Squasher): boolean {
    const { rows } = this;
    const counts = this.host.counts.arb;
    for (let word = rows.wordWithoutRoom(op); word >= 0; word = rows.wordWithoutRoom(op)) {
      const holder = rows.youngestHolder(word, op);
      if (holder === undefined || !isBefore(reference.group, holder.group)) {
        if (!reference.hasStalled) counts.overflowStalls++;
        reference.hasStalled = true;
        this.stalled.push(op.uop.slot);
        return false;
      }
      counts.overflowSquashes++;
      squasher.squashFrom(holder.groupStart, op.uop);
    }
    rows.mark(reference, op);
    return true;
  }

  private withdraw(reference: Reference): void {
    if (reference.markCount === 0) return;
    this.rows.unmark(reference);
    while (this.stalled.count > 0) this.host.gates.wake(this.stalled.pop());
  }

  /** The nearest younger load that a store's mark reaches, with no other store in between. */
  private readerAfter(storeMark: Mark): Reference | undefined {
    if (this.wordRule !== undefined) return this.wordRule.readerAfter(storeMark);
    let reached = storeMark.bytes;
    for (let mark = storeMark.younger; mark !== undefined && reached !== 0; mark = mark.younger) {
      if (mark.reference.isStore) reached &= ~mark.bytes;
      else if ((mark.bytes & reached) !== 0) return mark.reference;
    }
    return undefined;
  }
}

export const arb = mechanism({
  name: 'arb',
  description: 'The Address Resolution Buffer: banks of rows by address, in place of a search of the queues',
  paper: 'Franklin and Sohi, IEEE Transactions on Computers 1996',
  parameters: PARAMETERS,
  conflict({ banks, rows, levels, localStages, wordBytes }) {
    const needed = Math.ceil(mostRows(wordBytes) / banks) * (levels === 2 ? localStages : 1);
    if (rows >= needed) return undefined;
    const user =
      levels === 2 ? `a group of ${localStages} references, which commits whole,` : 'one unaligned access';
    return `rows (${rows}) must be at least ${needed}, since ${user} can need that many in one bank`;
  },
  create: (parameters, host: QueueHost): LoadStoreOrganisation => new Arb(parameters, host),
});
