/** Tells when a table is due to be cleared. It is asked on use, so that idle cycles cost nothing. */
export class Period {
  private end: number;

  /** A length of 0 never ends. */
  constructor(private readonly length: number) {
    this.end = length;
  }

  /** Whether a multiple of the length has been reached since the last call. */
  hasEnded(time: number): boolean {
    if (time < this.end || this.length === 0) return false;
    this.end = time - (time % this.length) + this.length;
    return true;
  }
}
