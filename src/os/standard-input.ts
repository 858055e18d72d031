import { SpeculaError } from '../base/errors.js';
import { sha256Of, sha256OfStream } from '../base/sha256.js';
import { type Console, readerOf, readToEnd } from './console.js';

export interface InputState {
  /** Bytes taken from the host. A file is taken whole, when the guest first reads it. */
  readonly taken: number;
  /** Null for a pipe. */
  readonly fileSize: number | null;
  /** Of the bytes taken. With it, restoring reads and checks them at once. */
  readonly sha256: string | null;
}

const DROPPED_BYTES = 1 << 16;

const describe = (fileSize: number | null): string =>
  fileSize === null ? 'a pipe, a terminal or nothing' : `a file of ${fileSize} bytes`;

function refuse(cause: string): never {
  throw new SpeculaError(`${cause}. Give the guest the same stdin, or make the checkpoint again.`);
}

/** The guest's place in the host's input, which a restored guest is given again from its start. */
export class StandardInput {
  /** Defined if the guest sees a regular file. */
  readonly fileSize: number | undefined;
  private source: Console['read'];
  private taken = 0;
  /** Bytes that the guest had before its snapshot. They are read late, as a pipe may never deliver. */
  private toDrop = 0;

  /** A board's input is its console, which cannot seek. */
  constructor(console: Console, isBareMetal: boolean) {
    this.source = (into) => console.read(into);
    this.fileSize = isBareMetal ? undefined : console.inputFileSize;
  }

  readonly read = (into: Uint8Array): number => {
    for (let count = 1; this.toDrop > 0 && count > 0; this.toDrop -= count)
      count = this.source(new Uint8Array(Math.min(this.toDrop, DROPPED_BYTES)));
    const count = this.source(into);
    this.taken += count;
    return count;
  };

  save(): InputState {
    return { taken: this.taken, fileSize: this.fileSize ?? null, sha256: null };
  }

  restore({ taken, fileSize, sha256 }: InputState): void {
    const given = this.fileSize ?? null;
    if (given !== fileSize)
      refuse(`stdin is ${describe(given)}, and was ${describe(fileSize)} when the checkpoint was made`);
    if (fileSize === null) this.taken = taken;
    if (sha256 === null) this.toDrop = this.taken;
    else if (
      taken > 0 &&
      sha256 !== (fileSize === null ? sha256OfStream(taken, this.source) : this.hashFile())
    )
      refuse(`stdin does not start with the ${taken} bytes that had been read when the checkpoint was made`);
  }

  private hashFile(): string {
    const bytes = readToEnd(this.source);
    this.source = readerOf(bytes);
    return sha256Of(bytes);
  }
}
