import { onHost } from './compilable.js';
import { pcIndex } from './pc-index.js';

const RECENT_PCS = 4096;
/** No instruction is at an odd address. */
const NO_PC = 1;

/** An entry for every PC that is asked for, without bound. Compiled code leaves most look-ups to a small table. */
export class PcMap<Entry extends { readonly pc: number }> {
  private readonly entries = new Map<number, Entry>();
  private readonly recent: Entry[];
  private readonly find: (pc: number) => Entry;

  constructor(create: (pc: number) => Entry) {
    this.recent = new Array<Entry>(RECENT_PCS).fill(create(NO_PC));
    const find = (pc: number): Entry => {
      const entry = this.entries.get(pc) ?? create(pc);
      this.entries.set(pc, entry);
      return entry;
    };
    this.find = onHost(find, { returns: () => [create(NO_PC)] });
  }

  at(pc: number): Entry {
    const index = pcIndex(pc, RECENT_PCS);
    if (this.recent[index].pc !== (pc | 0)) this.recent[index] = this.find(pc | 0);
    return this.recent[index];
  }

  values(): Iterable<Entry> {
    return this.entries.values();
  }
}
