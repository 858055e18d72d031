import { onHost, rarely } from '../base/compilable.js';
import type { Word } from '../base/word.js';
import { FlatSpace, Page } from './flat-space.js';

/** Enough that most programs copy each page only once. */
const USUAL_FRAMES = 4096;
/** Frame 0 holds no page. It is where a load that crosses pages is put together. */
const SHARED = 0;

const offsetOf = (address: number): number => address & (Page.Size - 1);
const crossesPages = (address: number, size: number): boolean => offsetOf(address) + size > Page.Size;

/**
 * Memory as the core's committed stores have left it. The emulator runs ahead in the guest's own
 * space, so a page is copied to a frame here before the emulator changes it. Once the core has
 * committed all those stores the two agree again, and the frame may go to another page.
 */
export class CommittedMemory {
  private readonly frames: FlatSpace;
  private readonly frameOfPage = new Int32Array(Page.Count);
  private readonly pageOfFrame: Int32Array;
  /** By frame: the stores that the emulator has run and the core has not committed. */
  private readonly pending: Int32Array;
  private lastClaimed = SHARED;

  constructor(
    private readonly shared: FlatSpace,
    mostStoresAhead: number,
  ) {
    const count = USUAL_FRAMES + 2 * mostStoresAhead;
    this.frames = new FlatSpace(new ArrayBuffer(count * Page.Size));
    this.pageOfFrame = new Int32Array(count);
    this.pending = new Int32Array(count);
  }

  read(address: number, size: number, out: Word): void {
    const frame = this.frameOfPage[address >>> Page.Bits];
    if (crossesPages(address, size)) this.readAcrossPages(address, size, out);
    else if (frame === SHARED) this.shared.read(address, size, out);
    else this.frames.read((frame << Page.Bits) | offsetOf(address), size, out);
  }

  /** The emulator is about to store. */
  preserve(address: number, size: number): void {
    this.hold(address >>> Page.Bits);
    if (crossesPages(address, size)) this.hold((address >>> Page.Bits) + 1);
  }

  /** The core commits that store. */
  write(address: number, size: number, lo: number, hi: number): void {
    const frame = this.frameOfPage[address >>> Page.Bits];
    this.pending[frame]--;
    if (crossesPages(address, size)) this.writeAcrossPages(address, size, lo, hi);
    else this.frames.write((frame << Page.Bits) | offsetOf(address), size, lo, hi);
  }

  /** Shares a range's pages again. Right only while the core has caught up with the emulator. */
  share(address: number, length: number): void {
    this.frameOfPage.fill(SHARED, address >>> Page.Bits, ((address + length - 1) >>> Page.Bits) + 1);
  }

  private hold(page: number): void {
    if (this.frameOfPage[page] === SHARED) this.copy(page);
    this.pending[this.frameOfPage[page]]++;
  }

  private readonly copy = onHost(
    (page: number): void => {
      const { frameOfPage, pageOfFrame, pending } = this;
      let frame = this.lastClaimed;
      do frame = (frame + 1) % pending.length;
      while (frame === SHARED || pending[frame] > 0);
      this.lastClaimed = frame;
      if (frameOfPage[pageOfFrame[frame]] === frame) frameOfPage[pageOfFrame[frame]] = SHARED;
      frameOfPage[page] = frame;
      pageOfFrame[frame] = page;
      this.frames.bytes(frame << Page.Bits, Page.Size).set(this.shared.bytes(page << Page.Bits, Page.Size));
    },
    { shares: (): object[] => [this, this.frames] },
  );

  private readAcrossPages(address: number, size: number, out: Word): void {
    rarely();
    for (let byte = 0; byte < size; byte++) {
      this.read((address + byte) | 0, 1, out);
      this.frames.write(byte, 1, out.lo, 0);
    }
    this.frames.read(0, size, out);
  }

  private writeAcrossPages(address: number, size: number, lo: number, hi: number): void {
    rarely();
    this.pending[this.frameOfPage[(address >>> Page.Bits) + 1]]--;
    for (let byte = 0; byte < size; byte++) {
      const at = (address + byte) | 0;
      const frame = this.frameOfPage[at >>> Page.Bits];
      this.frames.write((frame << Page.Bits) | offsetOf(at), 1, (byte < 4 ? lo : hi) >> (8 * byte), 0);
    }
  }
}
