import { SpeculaError } from '../../base/errors.js';
import { Errno, fail } from '../errno.js';
import { FileNode, FileType } from './nodes.js';
import { Open, OpenFile } from './open-file.js';

export const PIPE_BYTES = 1 << 16;
/** A write of up to this much goes in whole or not at all. */
const ATOMIC_BYTES = 4096;

export class Pipe extends FileNode {
  readonly buffer = new Uint8Array(PIPE_BYTES);
  length = 0;
  openEnds = 2;
}

/** The guest is the only process, so nobody else will ever fill or drain its pipe. */
export class PipeEnd extends OpenFile {
  constructor(
    private readonly pipe: Pipe,
    flags: number,
  ) {
    super(pipe, flags);
  }

  get isAlone(): boolean {
    return this.pipe.openEnds === 1;
  }

  get waitingBytes(): number {
    return this.pipe.length;
  }

  override isReady(forWriting: boolean): boolean {
    return (
      this.isAlone || (forWriting ? this.pipe.length + ATOMIC_BYTES <= PIPE_BYTES : this.pipe.length > 0)
    );
  }

  override read(into: Uint8Array, position?: number): number {
    const { pipe } = this;
    if (position !== undefined) fail(Errno.ESPIPE);
    if (into.length > 0 && !this.isReady(false)) this.block('reads an empty pipe');
    const count = Math.min(into.length, pipe.length);
    into.set(pipe.buffer.subarray(0, count));
    pipe.buffer.copyWithin(0, count, pipe.length);
    pipe.length -= count;
    return count;
  }

  override write(data: Readonly<Uint8Array>, position?: number): number {
    const { pipe } = this;
    if (position !== undefined) fail(Errno.ESPIPE);
    if (this.isAlone) fail(Errno.EPIPE);
    const count = Math.min(data.length, PIPE_BYTES - pipe.length);
    const mayBePartial = this.flags & Open.NonBlocking && data.length > ATOMIC_BYTES && count > 0;
    if (count < data.length && !mayBePartial) this.block('writes to a full pipe');
    pipe.buffer.set(data.subarray(0, count), pipe.length);
    pipe.length += count;
    return count;
  }

  override close(): void {
    this.pipe.openEnds--;
  }

  private block(action: string): never {
    if (this.flags & Open.NonBlocking) fail(Errno.EAGAIN);
    throw new SpeculaError(
      `the guest ${action}, and would wait for ever, since it is the only thread. ` +
        'Close the other end first, or use a file.',
    );
  }
}

/** The end to read, and the end to write. */
export function createPipe(flags: number): [PipeEnd, PipeEnd] {
  const pipe = new Pipe(FileType.Pipe, 0o600);
  return [new PipeEnd(pipe, flags | Open.ReadOnly), new PipeEnd(pipe, flags | Open.WriteOnly)];
}
