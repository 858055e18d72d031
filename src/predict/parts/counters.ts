/** A table of 2-bit saturating counters. By default each starts just below the taken side. */
export class TwoBitCounters {
  private readonly counters: Uint8Array;

  constructor(
    readonly entries: number,
    initial = 1,
  ) {
    this.counters = new Uint8Array(entries).fill(initial);
  }

  isHigh(index: number): boolean {
    return this.counters[index] >= 2;
  }

  move(index: number, up: boolean): void {
    const counter = this.counters[index];
    if (up ? counter < 3 : counter > 0) this.counters[index] = up ? counter + 1 : counter - 1;
  }
}
