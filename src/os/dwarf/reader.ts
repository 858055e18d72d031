/** Reads DWARF's encodings in turn. It throws a `RangeError` at the end of the bytes. */
export class Reader {
  at = 0;

  constructor(private readonly bytes: Buffer) {}

  get isAtEnd(): boolean {
    return this.at >= this.bytes.length;
  }

  byte(): number {
    return this.bytes.readUInt8(this.at++);
  }

  /** Unsigned, and exact up to 2^53. */
  fixed(size: number): number {
    let value = 0;
    for (let index = 0; index < size; index++) value += this.byte() * 256 ** index;
    return value;
  }

  unsigned(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  signed(): number {
    const start = this.at;
    const value = this.unsigned();
    return this.bytes[this.at - 1] & 0x40 ? value - 128 ** (this.at - start) : value;
  }

  string(): string {
    const start = this.at;
    while (this.byte() !== 0);
    return this.bytes.toString('utf8', start, this.at - 1);
  }

  /** A reader of the next bytes, which this one passes over. */
  take(length: number): Reader {
    if (!(this.at + length <= this.bytes.length)) throw new RangeError('a length leads past the end');
    this.at += length;
    return new Reader(this.bytes.subarray(this.at - length, this.at));
  }
}
