const CHUNK_BYTES = 1 << 16;
const DIGITS = Buffer.from('0123456789abcdef');

/** Gathers ASCII text into chunks, without making a string of each number. */
export class ByteWriter {
  private readonly bytes = new Uint8Array(CHUNK_BYTES);
  private length = 0;

  /** `take` must be done with a chunk when it returns. */
  constructor(private readonly take: (chunk: Uint8Array) => void) {}

  text(text: string): void {
    for (let at = 0; at < text.length; at++) this.byte(text.charCodeAt(at));
  }

  /** The low digits, up to 8, of an int32. */
  hex(value: number, digits: number): void {
    for (let shift = 4 * digits - 4; shift >= 0; shift -= 4) this.byte(DIGITS[(value >>> shift) & 15]);
  }

  flush(): void {
    if (this.length > 0) this.take(this.bytes.subarray(0, this.length));
    this.length = 0;
  }

  private byte(value: number): void {
    if (this.length === CHUNK_BYTES) this.flush();
    this.bytes[this.length++] = value;
  }
}
