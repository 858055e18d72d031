import type { Word } from '../base/word.js';
import { FlatSpace, Page } from './flat-space.js';

/**
 * Memory as the core's committed stores have left it. The emulator runs ahead in the guest's own
 * space, so a page is copied here before the emulator first changes it; until then it is shared.
 */
export class CommittedMemory {
  private readonly own = new FlatSpace();
  private readonly isCopied = new Uint8Array(Page.Count);

  constructor(private readonly shared: FlatSpace) {}

  read(address: number, size: number, out: Word): void {
    if ((address & (Page.Size - 1)) + size > Page.Size) this.preserve(address, size);
    (this.isCopied[address >>> Page.Bits] === 1 ? this.own : this.shared).read(address, size, out);
  }

  write(address: number, size: number, lo: number, hi: number): void {
    this.preserve(address, size);
    this.own.write(address, size, lo, hi);
  }

  /** Takes a private copy of the one or two pages that an access touches. */
  preserve(address: number, size: number): void {
    const first = address >>> Page.Bits;
    const last = (address + size - 1) >>> Page.Bits;
    if (this.isCopied[first] === 0) this.copy(first);
    if (this.isCopied[last] === 0) this.copy(last);
  }

  /** Shares a range's pages again. Right only while the core has caught up with the emulator. */
  share(address: number, length: number): void {
    this.isCopied.fill(0, address >>> Page.Bits, ((address + length - 1) >>> Page.Bits) + 1);
  }

  private copy(page: number): void {
    const start = page << Page.Bits;
    this.own.bytes(start, Page.Size).set(this.shared.bytes(start, Page.Size));
    this.isCopied[page] = 1;
  }
}
